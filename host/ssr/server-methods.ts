import type { DevEnvironment, DevServer, SsrMethods } from '../../shared/types/dev-server.ts'
import { problem } from '../../shared/utils/errors.ts'
import { logError } from '../http/error-payload.ts'
import { createNodeImportMeta } from '../runner/import-meta.ts'
import { ModuleRunner } from '../runner/module-runner.ts'
import { rewriteStack } from '../runner/stack-traces.ts'
import type { ModuleRunnerTransport } from '../runner/types.ts'
import { moduleRunnerTransform } from './api.ts'
import { renderStyles } from './styles.ts'

/** With no channel in between, the caller gets a plugin's error as it was thrown. */
const directTransport = (environment: DevEnvironment): ModuleRunnerTransport => ({
  async invoke(call) {
    const [url, importer, options] = (call as { data: { data: Parameters<DevEnvironment['fetchModule']> } }).data.data
    return { result: await environment.fetchModule(url, importer, options) }
  },
})

/** Frameworks read `ssrModule` from the nodes of a module and of all that it imports. */
function recordSsrModules({ moduleGraph }: DevEnvironment, { evaluatedModules }: ModuleRunner, url: string): void {
  const ids = new Set([evaluatedModules.getModuleByUrl(url)?.id ?? ''])
  for (const id of ids) {
    const [node, evaluated] = [moduleGraph.getModuleById(id), evaluatedModules.getModuleById(id)]
    if (!node || !evaluated?.evaluated || node.ssrModule === evaluated.exports) continue
    node.ssrModule = evaluated.exports
    for (const imported of evaluated.imports) ids.add(imported)
  }
}

/** The server's `ssr…` methods. They have a runner of their own, which takes no hot updates. */
export function createSsrMethods(environments: DevServer['environments']): { methods: SsrMethods; close(): unknown } {
  const { ssr } = environments
  let runner: ModuleRunner | undefined
  let isClosed = false

  const ssrRewriteStacktrace = (stack: string): string =>
    runner ? rewriteStack(stack, runner.evaluatedModules) : stack

  function ssrFixStacktrace(error: Error): void {
    if (typeof error?.stack !== 'string') return
    Reflect.defineProperty(error, 'stack', { value: ssrRewriteStacktrace(error.stack), writable: true })
  }

  async function ssrLoadModule(url: string, options?: { fixStacktrace?: boolean }): Promise<Record<string, any>> {
    if (isClosed) {
      throw problem({
        code: 'SERVER_CLOSED',
        cause: `Cannot load "${url}": the server is closed.`,
        remedy: 'Await the call before close().',
      })
    }
    runner ??= new ModuleRunner({ transport: directTransport(ssr), hmr: false, createImportMeta: createNodeImportMeta })
    try {
      const exports = await runner.import(url)
      recordSsrModules(ssr, runner, url)
      return exports
    } catch (error) {
      if (options?.fixStacktrace) ssrFixStacktrace(error as Error)
      logError(ssr.logger, error)
      throw error
    }
  }

  async function ssrStyles(
    urls: string | string[],
    options: Parameters<SsrMethods['ssrStyles']>[1] = {},
  ): Promise<string> {
    const { environment = 'ssr', lazy = true } = options
    if (Object.hasOwn(environments, environment)) return renderStyles(environments[environment], urls, lazy)
    throw problem({
      code: 'NO_ENVIRONMENT',
      cause: `There is no environment "${environment}".`,
      remedy: `Choose one of: ${Object.keys(environments).join(', ')}.`,
    })
  }

  return {
    methods: { ssrLoadModule, ssrFixStacktrace, ssrRewriteStacktrace, ssrStyles, ssrTransform: moduleRunnerTransform },
    close() {
      isClosed = true
      return runner?.close()
    },
  }
}
