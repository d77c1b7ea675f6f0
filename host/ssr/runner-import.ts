import { isAbsolute } from 'node:path'
import type { InlineConfig } from '../../shared/types/config.ts'
import { mergeConfig } from '../../shared/utils/merge-config.ts'
import { resolveConfig } from '../config/resolve-config.ts'
import { createRunnableDevEnvironment } from './runnable-environment.ts'

export interface RunnerImportResult<Exports> {
  module: Exports
  /** The other source files that it ran. */
  dependencies: string[]
}

const NAME = 'inline'

export async function runnerImport<Exports>(
  url: string,
  given: InlineConfig = {},
): Promise<RunnerImportResult<Exports>> {
  const own: InlineConfig = {
    configFile: false,
    envDir: false,
    environments: { [NAME]: { resolve: { external: true } } },
  }
  const config = await resolveConfig(mergeConfig(own, given), 'serve')
  const environment = createRunnableDevEnvironment(NAME, config, { hot: false, runnerOptions: { hmr: false } })
  await environment.init()
  try {
    const module = await environment.runner.import<Exports>(url)
    const files = [...environment.runner.evaluatedModules.idToModuleMap.values()]
      .filter(({ meta, exports, file }) => meta && 'code' in meta && exports !== module && isAbsolute(file))
      .map(({ file }) => file)
    return { module, dependencies: [...new Set(files)] }
  } catch (error) {
    // A stack is mapped when it is first read, and the maps go with the runner.
    void Object(error).stack
    throw error
  } finally {
    await environment.close()
  }
}
