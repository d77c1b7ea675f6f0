import { glob, isDynamicPattern } from 'tinyglobby'
import { devPath } from '../../shared/files/dev-url.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import { readPage } from '../../shared/html/read-page.ts'
import type { DevEnvironment, DevServer } from '../../shared/types/dev-server.ts'
import { isFile, resolvePath } from '../../shared/utils/paths.ts'
import { logError } from '../http/error-payload.ts'

/** Compiles the files of `dev.warmup`, and so what they import, before anything asks for them. */
export async function warmUp(server: DevServer, environment: DevEnvironment): Promise<void> {
  const { config, moduleGraph, pluginContainer, logger } = environment
  const { root } = config
  const isPattern = (entry: string): boolean => isDynamicPattern(entry) && !isFile(resolvePath(root, entry))

  async function warm(file: string): Promise<unknown> {
    if (PAGE_FILE.test(file)) return server.transformIndexHtml(devPath(file, root), await readPage(file))
    const resolved = await pluginContainer.resolveId(file)
    return environment.compileModule(moduleGraph.ensureEntryFromId(resolved?.id ?? file))
  }

  const named = config.dev.warmup.filter((entry) => !isPattern(entry)).map((entry) => resolvePath(root, entry))
  const options = { cwd: root, absolute: true, expandDirectories: false, ignore: ['**/.git/**', '**/node_modules/**'] }
  const matched = await glob(config.dev.warmup.filter(isPattern), options)
  await Promise.all([...named, ...matched].map((file) => warm(file).catch((error) => logError(logger, error))))
}
