import { statSync } from 'node:fs'
import type { DevServer, InlineConfig, PreviewServer, ResolvedConfig } from '../../shared/types/index.ts'
import { didYouMean } from '../../shared/utils/check-options.ts'
import { colors } from '../../shared/utils/colors.ts'
import { problem } from '../../shared/utils/errors.ts'
import { isFile, resolvePath } from '../../shared/utils/paths.ts'
import { debugPlugin } from './debug.ts'
import { buildOptions, commonConfig, httpOptions, text, type Flags } from './flags.ts'

function inlineConfig(root: string | undefined, flags: Flags, own: InlineConfig): InlineConfig {
  const config = { ...commonConfig(root, flags), ...own }
  if (config.root && !statSync(config.root, { throwIfNoEntry: false })?.isDirectory()) {
    const remedy =
      didYouMean(config.root, ['dev', 'serve', 'build', 'preview', 'optimize', 'init']) ||
      'Run "rollup-web --help" for the commands.'
    throw problem({ code: 'NO_ROOT', cause: `"${config.root}" is neither a command nor a folder.`, remedy })
  }
  return flags.debug ? { ...config, plugins: [debugPlugin(text(flags.debug), text(flags.filter))] } : config
}

function announce(server: DevServer | PreviewServer): void {
  server.config.logger.info(
    `\n  ${colors.bold('rollup-web')} ${colors.dim(`ready in ${Math.round(performance.now())} ms`)}\n`,
  )
  server.printUrls()
  server.bindCLIShortcuts({ print: true })
  for (const signal of ['SIGINT', 'SIGTERM'])
    process.once(signal, () => void server.close().finally(() => process.exit()))
}

/** A server that was started in the wrong folder would only answer "Not found". */
function warnOfMissingPage(config: ResolvedConfig): void {
  const { appType, html, input, logger, root } = config
  if (config.platform === 'node') {
    return logger.warn(
      `The config builds a program for Node, and the dev server runs code in browsers.\nTo rebuild the program on each edit, run: rollup-web build --watch`,
    )
  }
  const hasOtherEntry = input || config.build.rollupOptions.input || config.build.lib || html?.pages
  if (appType !== 'spa' || hasOtherEntry || isFile(resolvePath(root, 'index.html'))) return
  logger.warn(`There is no index.html in ${root}.\nCreate it, or name the folder that has it: rollup-web dev FOLDER`)
}

export async function dev(root: string | undefined, flags: Flags): Promise<void> {
  const { createServer } = await import('../dev/api.ts')
  const server = await createServer(
    inlineConfig(root, flags, { server: httpOptions(flags), forceOptimizeDeps: Boolean(flags.force) }),
  )
  announce(await server.listen())
  warnOfMissingPage(server.config)
}

export async function build(root: string | undefined, flags: Flags): Promise<void> {
  const { createBuilder } = await import('../build/builder.ts')
  const own = {
    build: buildOptions(flags),
    ...(Boolean(flags.force) && { forceOptimizeDeps: true }),
    ...(Boolean(flags.app) && { builder: {} }),
  }
  await (await createBuilder(inlineConfig(root, flags, own), null)).buildApp()
}

export async function preview(root: string | undefined, flags: Flags): Promise<void> {
  const { preview } = await import('../preview/api.ts')
  announce(await preview(inlineConfig(root, flags, { build: buildOptions(flags), preview: httpOptions(flags) })))
}

export async function optimize(root: string | undefined, flags: Flags): Promise<void> {
  const [{ resolveConfig }, { optimizeDeps }] = await Promise.all([
    import('../config/resolve-config.ts'),
    import('../dev/deps/index.ts'),
  ])
  await optimizeDeps(await resolveConfig(inlineConfig(root, flags, {}), 'serve'), Boolean(flags.force))
}

export async function init(folder: string | undefined, flags: Flags): Promise<void> {
  const { writeStarter } = await import('./init.ts')
  console.log(writeStarter(text(folder) ?? '.', text(flags.template) ?? 'vanilla'))
}
