import { posix } from 'node:path'
import { ownVersion } from '../../../shared/cache/digests.ts'
import type { DevEnvironment } from '../../../shared/types/dev-server.ts'
import { encodePath, isExternalUrl } from '../../../shared/utils/urls.ts'
import { batchPathOf, countLines, HEAD_LINES, RUNTIME_PATH, type Description } from '../../client/batch/protocol.ts'
import { etagOf } from '../../http/send.ts'
import { servedMap } from '../middlewares/served-map.ts'
import { functionMap } from '../runner-transform/function-map.ts'
import { jsonOnOneLine, type ModuleFunction } from '../runner-transform/to-function.ts'
import type { BatchPart } from './plan.ts'

/**
 * A batch is one script that carries many modules, each as a function. Loading it only registers them with the page's
 * runtime (client/batch), which links and runs them. It saves a large app thousands of requests.
 */
export interface Batch {
  /** Scripts that define more modules. */
  imports: string[]
  parts: BatchPart[]
  /** Statements to end with. */
  ending: string
}

const quote = JSON.stringify

export const runtimeUrl = (base: string): string => base + RUNTIME_PATH

/** Slashes stay as they are, so that the URL can be read in a stack trace and in the network panel. */
export function batchUrl(base: string, parameters: Record<string, string | number>): string {
  const query = new URLSearchParams(parameters as Record<string, string>).toString().replaceAll('%2F', '/')
  return `${base}${batchPathOf(String(parameters.entry ?? parameters.dependency))}?${query}`
}

const functionOf = ({ module, live }: BatchPart): ModuleFunction => (live ? module.live() : module.copied)

function describe(part: BatchPart): Description {
  const { targets } = part.module
  const { shape } = functionOf(part)
  if (!targets.some(({ kind }) => kind === 'native')) return [part.url, shape]
  return [part.url, shape, targets.map((target) => (target.kind === 'native' ? target.native : null))]
}

/** One JSON string: as object literals, the descriptions would take the browser as long to compile as the code. */
const descriptionsOf = (parts: BatchPart[]): string =>
  `'${jsonOnOneLine(parts.map(describe)).replace(/['\\]/g, '\\$&')}'`

/** Chromium then compiles the whole script on another thread, and not each function on the page's when it is called. */
const COMPILE_AHEAD = '//# allFunctionsCalledOnLoad\n'

/** The second line holds the imports and the shapes, and each module starts on a line of its own. */
export function batchCode({ imports, parts, ending }: Batch, base: string): string {
  const clientUrls = new Set<string>()
  for (const { module } of parts) for (const { kind, url } of module.targets) if (kind === 'client') clientUrls.add(url)
  // Every module of the batch can see these variables, so their names must not clash with a global.
  const head = [
    `import * as __web_batch from ${quote(runtimeUrl(base))}`,
    ...imports.map((url) => `import ${quote(url)}`),
    ...[...clientUrls].map(
      (url, index) => `import * as __web_${index} from ${quote(url)};__web_batch.provide(${quote(url)},__web_${index})`,
    ),
  ]
  const bodies = parts.map((part) => `${functionOf(part).code},\n`).join('')
  return `${COMPILE_AHEAD}${head.join(';')};__web_batch.define(${descriptionsOf(parts)},[\n${bodies}],import.meta.url);${ending}`
}

/** Made from the modules' ETags, so that a 304 does not have to assemble the batch. */
export function batchEtag({ imports, parts, ending }: Batch, base: string): string {
  const contents = parts.map(
    ({ url, live, module }) => `${url} ${live} ${module.result.etag} ${module.targets.map(({ kind }) => kind[0])}`,
  )
  return etagOf([ownVersion(), base, imports, ending, ...contents].join('\n'))
}

function sourceUrl(source: string, moduleUrl: string): string {
  return isExternalUrl(source) ? source : new URL(encodePath(source), `http://base.invalid${moduleUrl}`).pathname
}

/** An index map, with a section for each module. The sources have the URLs that they have without batches. */
export function batchMap(environment: DevEnvironment, parts: BatchPart[]): object {
  let line = HEAD_LINES
  const sections = parts.map((part) => {
    const { node, result } = part.module
    const { code, shifts } = functionOf(part)
    const own = functionMap({ code: result.code, map: result.map, source: node.file! }, shifts)
    const map = servedMap(environment, node.file!, own)!
    const sources = map.sources
      .map(String)
      .map((source) => sourceUrl(source === node.file ? posix.basename(source) : source, part.url))
    const section = { offset: { line, column: 0 }, map: { ...map, sources, sourceRoot: undefined } }
    line += countLines(code)
    return section
  })
  return { version: 3, sections }
}
