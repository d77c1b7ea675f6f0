import { readFileSync, rmSync } from 'node:fs'
import { isAbsolute, relative } from 'node:path'
import type { RollupOptions } from 'rollup'
import { bundleAsText } from './scripts/bundle-as-text.js'
import { commonJsEntries } from './scripts/commonjs-entries.js'
import { EMBEDDED, embeddedLibraries } from './scripts/embedded-libraries.js'
import { starters } from './scripts/starters.js'
import stripTypes from './scripts/strip-types.js'

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))

/** Each subpath of package.json is built from the source that its types describe. */
const subpaths = Object.values<{ types?: string; default?: string }>(manifest.exports).flatMap((target) =>
  target.types && target.default
    ? [
        [
          target.default.slice('./dist/'.length, -'.js'.length),
          target.types.replace(/^.*?types\/(.*)\.d\.ts$/, '$1.ts'),
        ],
      ]
    : [],
)

/**
 * Node takes about as long to load a tiny file as a large one, so the shared helpers are one chunk. But the module
 * runner needs urls.ts and timing.ts without Node's modules, and a single plugin needs no colours.
 */
function chunkOf(id: string): string | undefined {
  const path = relative('shared', id).replaceAll('\\', '/')
  if (path === 'utils/urls.ts' || path === 'utils/timing.ts') return 'urls'
  if (path === 'utils/logger.ts' || path === 'utils/colors.ts') return undefined
  return /^(?:(?:bundler|chunks|files|syntax|types|utils)\/)?[\w-]+\.ts$/.test(path) ? 'shared' : undefined
}

rmSync('dist', { recursive: true, force: true })

export default {
  input: Object.fromEntries([...subpaths, ['cli', 'host/cli/index.ts'], ['serve-hot', 'host/serve/hot-process.ts']]),
  external: (id) =>
    !id.startsWith('.') && !id.startsWith('\0') && !isAbsolute(id) && !id.endsWith('?bundle') && !EMBEDDED.has(id),
  output: {
    dir: 'dist',
    chunkFileNames: 'chunks/[name]-[hash].js',
    hoistTransitiveImports: false,
    manualChunks: chunkOf,
  },
  treeshake: false,
  plugins: [bundleAsText(), embeddedLibraries(), stripTypes(), starters(), commonJsEntries(manifest.exports)],
} satisfies RollupOptions
