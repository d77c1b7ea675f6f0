/**
 * Libraries that are built into `dist`, because as dependencies they would weigh many times the part that is used.
 * docs/performance.md has the figures.
 */
import { readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

const CHECKOUT = fileURLToPath(new URL('..', import.meta.url))
const readManifest = (folder) => JSON.parse(readFileSync(join(CHECKOUT, folder, 'package.json'), 'utf8'))

/** Beasties brings other major versions of the HTML and selector libraries that SVGO installs. */
async function beasties() {
  const { outputFiles, metafile } = await build({
    absWorkingDir: CHECKOUT,
    stdin: { contents: `export { default } from 'beasties'`, resolveDir: CHECKOUT },
    bundle: true,
    write: false,
    metafile: true,
    preserveSymlinks: true,
    format: 'esm',
    platform: 'node',
    external: Object.keys(readManifest('.').dependencies),
    // Its CommonJS parts require PostCSS.
    banner: { js: `import { createRequire } from 'node:module'\nconst require = createRequire(import.meta.url)` },
  })
  const folders = Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [])
  return { code: outputFiles[0].text, folders }
}

/** Oxc's runtime has each helper twice, in a file of its own. This is the text of the ES modules, by name. */
function oxcHelpers() {
  const runtime = 'node_modules/@oxc-project/runtime'
  const folder = join(CHECKOUT, runtime, 'src/helpers/esm')
  const helpers = readdirSync(folder)
    .filter((name) => name.endsWith('.js'))
    .map((name) => [basename(name, '.js'), readFileSync(join(folder, name), 'utf8')])
  return { code: `export default new Map(${JSON.stringify(helpers)})`, folders: [runtime] }
}

export const EMBEDDED = new Map([
  ['beasties', beasties],
  ['virtual:oxc-helpers', oxcHelpers],
])

function licenceOf(folder) {
  const { name, version, license } = readManifest(folder)
  const texts = readdirSync(join(CHECKOUT, folder))
    .filter((file) => /^licen[cs]e/i.test(file))
    .map((file) => readFileSync(join(CHECKOUT, folder, file), 'utf8').trim())
  return [`# ${name} ${version} (${license})`, ...texts].join('\n\n')
}

export function embeddedLibraries() {
  const used = new Set()
  return {
    name: 'embedded-libraries',
    resolveId: (source) => (EMBEDDED.has(source) ? `\0${source}` : null),
    async load(id) {
      const embed = id.startsWith('\0') && EMBEDDED.get(id.slice(1))
      if (!embed) return null
      const { code, folders } = await embed()
      for (const folder of folders) used.add(folder)
      return code
    },
    generateBundle() {
      const source = `${[...used].sort().map(licenceOf).join('\n\n')}\n`
      this.emitFile({ type: 'asset', fileName: 'THIRD-PARTY-LICENSES.md', source })
    },
  }
}
