import type { IncomingMessage, ServerResponse } from 'node:http'
import type { NextHandleFunction } from 'connect'
import type { DevEnvironment } from '../../../shared/types/dev-server.ts'
import { splitUrl } from '../../../shared/utils/urls.ts'
import runtimeCode from '../../client/batch/index.ts?bundle'
import { BATCH_PATH, IMPORT_WITH_PATH, MAX_KNOWN_MODULES, RUNTIME_PATH } from '../../client/batch/protocol.ts'
import { isRead } from '../../http/request.ts'
import { isFresh, refuse, send } from '../../http/send.ts'
import { requestedModule } from '../middlewares/module-request.ts'
import { IMMUTABLE, wantsMaps } from '../middlewares/transform.ts'
import { collect, findInstance, type ModuleInstance } from './collect.ts'
import { facadeCode, stepCode } from './facade.ts'
import type { LastPage } from './last-page.ts'
import { nativesInOrder, type BatchPart } from './plan.ts'
import { dependencyBatch, entryBatch, instanceAt, lazyBatch, updateBatch } from './requests.ts'
import { batchCode, batchEtag, batchMap, type Batch } from './script.ts'

const KINDS = ['entry', 'import', 'update', 'dependency'] as const
const IMPORT_WITH = 'export default (specifier, options) => import(specifier, options)'
const RUNTIME = `const __WEB_IMPORT__ = (specifier, options) => options === undefined ? import(specifier) : import('../${IMPORT_WITH_PATH}').then((module) => module.default(specifier, options));\n${runtimeCode}`
const NO_MODULE = 'export default null'

/**
 * Whether the browser is loading an ES module. Classic scripts, a worker's entry, worklets and `fetch` get no facade.
 */
const isModuleLoad = ({ headers }: IncomingMessage): boolean =>
  headers['sec-fetch-mode'] === 'cors' && /^(?:script|worker|sharedworker)$/.test(String(headers['sec-fetch-dest']))

const asksForBatch = (query: string): boolean => KINDS.some((kind) => new URLSearchParams(query).has(kind))

/** In characters of code. A module is kept in several forms, with its maps, which take about ten times that. */
const MAX_OUTDATED_SIZE = 1_000_000
const MAX_BATCHES = 1000

/**
 * The batches that were sent last, so that DevTools gets the map of the code that the page has, even after an edit. The
 * graph holds the current modules anyway, so only the outdated ones count towards the limit.
 */
class SentBatches {
  readonly #parts = new Map<string, BatchPart[]>()
  #unweighedSize = 0

  get(id: string): BatchPart[] | undefined {
    return this.#parts.get(id)
  }

  add(id: string, parts: BatchPart[]): void {
    this.#parts.delete(id)
    this.#parts.set(id, parts)
    if (this.#parts.size > MAX_BATCHES) this.#parts.delete(this.#parts.keys().next().value!)
    // Weighing looks at every module, which a small update must not wait for.
    this.#unweighedSize += parts.reduce((sum, part) => sum + sizeOf(part), 0)
    if (this.#unweighedSize > MAX_OUTDATED_SIZE / 4) this.#dropOldest()
  }

  #dropOldest(): void {
    const counted = new Set<object>()
    let size = (this.#unweighedSize = 0)
    for (const [id, parts] of [...this.#parts].reverse()) {
      for (const part of parts) {
        const { node, result } = part.module
        if (node.transformResult !== result && !counted.has(result)) size += sizeOf(part)
        counted.add(result)
      }
      if (size > MAX_OUTDATED_SIZE) this.#parts.delete(id)
    }
  }
}

const sizeOf = ({ module }: BatchPart): number => module.result.code.length + 500

/** Sends batches, and answers a browser that loads a module itself with a facade of the batched one. */
export function batchMiddleware(environment: DevEnvironment, lastPage: LastPage): NextHandleFunction {
  const { base } = environment.config
  const sent = new SentBatches()

  function batchFor(kind: (typeof KINDS)[number], root: ModuleInstance, query: URLSearchParams): Promise<Batch> {
    if (kind === 'entry' || kind === 'import') lastPage.noteBatch(root.node.url, kind)
    if (kind === 'entry') return entryBatch(environment, root)
    if (kind === 'import') return lazyBatch(environment, root, query.getAll('have'))
    if (kind === 'dependency') return dependencyBatch(environment, root, query.has('live'))
    return updateBatch(environment, root, Number(new URLSearchParams(splitUrl(root.url).query).get('t')))
  }

  async function sendBatch(request: IncomingMessage, response: ServerResponse, query: URLSearchParams): Promise<void> {
    const kind = KINDS.find((name) => query.has(name))
    if (!kind) return refuse(response, 400, `A batch needs one of these parameters: ${KINDS.join(', ')}.`)
    if (query.getAll('have').length > MAX_KNOWN_MODULES) {
      return refuse(response, 400, `A batch request may name at most ${MAX_KNOWN_MODULES} modules that the page has.`)
    }
    const mapped = sent.get(query.get('map') ?? '')
    if (mapped) return send(request, response, JSON.stringify(batchMap(environment, mapped)), 'json')

    const root = await instanceAt(environment, query.get(kind)!)
    if (!root)
      return kind === 'import' ? send(request, response, NO_MODULE, 'js') : refuse(response, 404, 'No such module.')
    if (query.has('step')) {
      const natives = nativesInOrder(root.url, await collect(environment, root))
      return send(request, response, stepCode(root.url, natives[Number(query.get('step'))], base), 'js')
    }
    const batch = await batchFor(kind, root, query)
    if (query.has('map')) return send(request, response, JSON.stringify(batchMap(environment, batch.parts)), 'json')

    const etag = batchEtag(batch, base)
    let code = isFresh(request, etag) ? '' : batchCode(batch, base)
    if (wantsMaps(environment, 'js')) {
      const id = etag.replace(/\W/g, '')
      sent.add(id, batch.parts)
      code += `\n//# sourceMappingURL=${base}${BATCH_PATH}?${query}&map=${id}`
    }
    send(request, response, code, 'js', { etag, cacheControl: kind === 'dependency' ? IMMUTABLE : undefined })
  }

  async function sendFacade(request: IncomingMessage, response: ServerResponse, moduleUrl: string): Promise<boolean> {
    const root = await findInstance(environment, base + request.url!.slice(1), moduleUrl)
    if (root) send(request, response, facadeCode(root.url, await collect(environment, root), base), 'js')
    return !!root
  }

  return function serveBatches(request, response, next) {
    if (!isRead(request)) return next()
    const { path, query } = splitUrl(request.url!)
    const isBatch = path === `/${BATCH_PATH}` || (path.startsWith(`/${BATCH_PATH}/`) && asksForBatch(query))
    if (isBatch) return void sendBatch(request, response, new URLSearchParams(query)).catch(next)
    if (path === `/${IMPORT_WITH_PATH}`) return send(request, response, IMPORT_WITH, 'js')
    if (path === `/${RUNTIME_PATH}`) {
      lastPage.noteLoad()
      return send(request, response, RUNTIME, 'js')
    }

    const moduleUrl = requestedModule(request)
    if (!moduleUrl) return next()
    const vary = [response.getHeader('Vary') ?? [], 'Sec-Fetch-Dest', 'Sec-Fetch-Mode']
    response.setHeader('Vary', vary.flat().join(', '))
    if (!isModuleLoad(request)) return next()
    sendFacade(request, response, moduleUrl).then((isSent) => isSent || next(), next)
  }
}
