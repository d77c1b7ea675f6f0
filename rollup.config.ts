import { existsSync, readFileSync, rmSync } from 'node:fs'
import { isAbsolute } from 'node:path'
import type { RollupOptions } from 'rollup'
import { bundleAsText } from './scripts/bundle-as-text.js'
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

rmSync('dist', { recursive: true, force: true })

export default {
  input: Object.fromEntries([...subpaths, ['cli', 'host/cli/index.ts']].filter(([, file]) => existsSync(file))),
  external: (id) => !id.startsWith('.') && !id.startsWith('\0') && !isAbsolute(id) && !id.endsWith('?bundle'),
  output: { dir: 'dist', chunkFileNames: 'chunks/[name]-[hash].js', hoistTransitiveImports: false },
  treeshake: false,
  plugins: [bundleAsText(), stripTypes()],
} satisfies RollupOptions
