#!/usr/bin/env node
import Module, { createRequire } from 'node:module'
import { cac } from 'cac'
import { addBuildFlags, addCommonFlags, addHttpFlags, type Flags } from './flags.ts'

type Command = (root: string | undefined, flags: Flags) => Promise<void>

// From Node 22, compiled modules are kept on disk for the next start.
;(Module as { enableCompileCache?(): unknown }).enableCompileCache?.()

const { version } = createRequire(import.meta.url)('rollup-preset-web/package.json')
const cli = cac('rollup-web')

/** A command's code is loaded only when it runs. */
const action =
  (name: 'dev' | 'build' | 'preview' | 'optimize' | 'init'): Command =>
  async (root, flags) => {
    if (flags.profile) (await import('./profile.ts')).startProfiling()
    await (await import('./commands.ts'))[name](root, flags)
  }

addCommonFlags(cli)
addHttpFlags(cli.command('[root]', 'Start the dev server (also: dev, serve)').alias('dev').alias('serve'))
  .option('--cors', 'Let every origin read responses')
  .option('--force', 'Ignore the caches: bundle and compile everything again')
  .action(action('dev'))
addBuildFlags(cli.command('build [root]', 'Build for production')).action(action('build'))
addHttpFlags(cli.command('preview [root]', 'Serve the build'))
  .option('--outDir <dir>', 'The folder to serve (default: dist)')
  .action(action('preview'))
cli
  .command('optimize [root]', 'Pre-bundle the dependencies')
  .option('--force', 'Ignore the cache')
  .action(action('optimize'))
cli
  .command('init [folder]', 'Write a starter project')
  .option('--template <name>', 'vanilla, react or library (default: vanilla)')
  .action(action('init'))
cli.help().version(version)

try {
  cli.parse(process.argv, { run: false })
  await cli.runMatchedCommand()
} catch (error) {
  if (error instanceof Error && error.name === 'CACError') {
    console.error((await import('./usage.ts')).describeUsageError(cli, error.message))
  } else console.error((await import('../http/error-payload.ts')).describeError(error))
  process.exit(1)
}
