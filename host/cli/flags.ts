import type { CAC, Command } from 'cac'
import type { BuildOptions, HttpOptions, InlineConfig } from '../../shared/types/index.ts'
import { withoutUndefined } from '../../shared/utils/objects.ts'

export type Flags = Record<string, unknown>

export const addCommonFlags = (cli: CAC): CAC =>
  cli
    .option('-c, --config <file>', 'The config file')
    .option('--configLoader <name>', 'Has no effect: one loader reads every config')
    .option('--base <path>', 'Where the app is served (default: /)')
    .option('-m, --mode <mode>', 'The mode, which chooses the .env files')
    .option('-l, --logLevel <level>', 'info, warn, error or silent')
    .option('--clearScreen', 'Allow clearing the terminal; --no-clearScreen forbids it')
    .option('--profile', 'Write a CPU profile on exit')
    .option('-d, --debug [topics]', 'Show debug messages: config, resolve, transform, hmr')
    .option('-f, --filter <text>', 'Show only the debug messages with this text')

export const addHttpFlags = (command: Command): Command =>
  command
    .option('--host [host]', 'The address to listen on; all if none is given')
    .option('--port <port>', 'The port')
    .option('--strictPort', 'Stop if the port is taken')
    .option('--open [path]', 'Open the browser')

export const addBuildFlags = (command: Command): Command =>
  command
    .option('--bundler <name>', 'rollup or rolldown (default: rollup)')
    .option('--target <target>', 'What to lower syntax for (default: baseline-widely-available)')
    .option('--outDir <dir>', 'The output folder (default: dist)')
    .option('--assetsDir <dir>', 'The folder for assets, inside the output folder (default: assets)')
    .option('--assetsInlineLimit <bytes>', 'Smaller files become data URLs (default: 4096)')
    .option('--ssr [entry]', 'Build for a server')
    .option('--sourcemap [kind]', 'Write source maps: true, inline or hidden')
    .option('--minify [minifier]', 'true, false, oxc, esbuild or terser')
    .option('--manifest [name]', 'Write a manifest for a backend')
    .option('--ssrManifest [name]', 'Write a manifest for server rendering')
    .option('--emptyOutDir', 'Empty the output folder even outside the root')
    .option('--force', 'Ignore the cache: compile and minify everything again')
    .option('--app', 'Build every environment')
    .option('-w, --watch', 'Rebuild on changes')

/** A flag given twice has a list of values, and the last one counts. */
const last = (value: unknown): any => (Array.isArray(value) ? value.at(-1) : value)

/** The parser turns `--mode 1` into a number, and an empty value into 0. */
export const text = (value: unknown): any => (typeof last(value) === 'number' ? String(last(value) || '') : last(value))

const switchOrText = (value: unknown): any =>
  text(value) === 'true' || text(value) === 'false' ? text(value) === 'true' : text(value)

export const commonConfig = (root: string | undefined, flags: Flags): InlineConfig =>
  withoutUndefined({
    root: text(root),
    configFile: text(flags.config),
    configLoader: text(flags.configLoader),
    base: text(flags.base),
    mode: text(flags.mode),
    logLevel: text(flags.logLevel),
    clearScreen: switchOrText(flags.clearScreen),
  })

export const httpOptions = (flags: Flags): HttpOptions =>
  withoutUndefined({
    host: switchOrText(flags.host),
    port: last(flags.port),
    strictPort: switchOrText(flags.strictPort),
    open: switchOrText(flags.open),
    cors: switchOrText(flags.cors),
  })

export const buildOptions = (flags: Flags): BuildOptions =>
  withoutUndefined({
    bundler: text(flags.bundler),
    target: text(flags.target)?.split(','),
    outDir: text(flags.outDir),
    assetsDir: text(flags.assetsDir),
    assetsInlineLimit: last(flags.assetsInlineLimit),
    ssr: switchOrText(flags.ssr),
    sourcemap: switchOrText(flags.sourcemap),
    minify: switchOrText(flags.minify),
    manifest: switchOrText(flags.manifest),
    ssrManifest: switchOrText(flags.ssrManifest),
    emptyOutDir: switchOrText(flags.emptyOutDir),
    watch: flags.watch ? {} : undefined,
  })
