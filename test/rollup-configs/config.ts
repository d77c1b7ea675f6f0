import { randomUUID } from 'node:crypto'
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import { createServer } from 'rollup-preset-web'
import { onTestFinished } from 'vitest'
import { openPage, resultOf } from '../support/browser.ts'

const IMPORTS = {
  alias: '@rollup/plugin-alias',
  babel: '@rollup/plugin-babel',
  commonjs: '@rollup/plugin-commonjs',
  nodeResolve: '@rollup/plugin-node-resolve',
  oldImage: '@rollup/plugin-image',
  oldJson: '@rollup/plugin-json',
  oldUrl: '@rollup/plugin-url',
  oldWasm: '@rollup/plugin-wasm',
  replace: '@rollup/plugin-replace',
  terser: '@rollup/plugin-terser',
  typescript: '@rollup/plugin-typescript',
  dts: 'rollup-plugin-dts',
  web: 'rollup-preset-web',
}
const OURS = ['assets', 'css', 'env', 'glob', 'json', 'minify', 'react', 'resolve', 'transpile', 'wasm', 'workers']

/** The text of a config file, with an import for each plugin that `code` calls. `root` is its folder. */
export function configText(code) {
  const all = { ...IMPORTS, ...Object.fromEntries(OURS.map((name) => [name, `rollup-preset-web/${name}`])) }
  const used = Object.entries(all).filter(([name]) => new RegExp(`(?<![.\\w])${name}\\(`).test(code))
  const imports = used.map(([name, source]) => `import ${name} from '${source}'\n`).join('')
  return `${imports}const root = import.meta.dirname\nconst quiet = { root, logLevel: 'silent' }\nexport default ${code}`
}

let configs = 0

/** Writes a config under a new name, since Node loads a file only once. */
function writeConfig(project, code) {
  const name = `rollup.${configs++}.config.js`
  project.write({ [name]: configText(code) })
  return project.path(name)
}

/** Runs the builds of a config with Rollup's API, and gives their warnings. */
export async function buildConfig(project, code) {
  const { rollup } = await import('rollup')
  const { default: exported } = createRequire(import.meta.url)(writeConfig(project, code))
  const warnings = []
  for (const config of [exported].flat()) {
    const bundle = await rollup({ onwarn: (warning) => warnings.push(warning.message), ...config })
    for (const output of [config.output].flat()) await bundle.write(output)
    await bundle.close()
  }
  return warnings
}

/** Starts the dev server on a config, until the test ends. */
export async function serveConfig(project, code, options = {}) {
  const server = await createServer({
    root: project.root,
    configFile: writeConfig(project, code),
    logLevel: 'silent',
    server: { host: '127.0.0.1', port: 0 },
    ...options,
  })
  onTestFinished(() => server.close())
  await server.listen()
  return server
}

/** What the project's page reports under the dev server. */
export async function devResult(project, code, options) {
  const server = await serveConfig(project, code, options)
  const page = await openPage(server.resolvedUrls.local[0])
  try {
    return await resultOf(page)
  } finally {
    await page.close()
    await server.close()
  }
}

/** What a built script reports in Node. */
export async function builtResult(project, name = 'dist/main.js') {
  delete globalThis.result
  await import(`${pathToFileURL(project.path(name)).href}?${randomUUID()}`)
  return globalThis.result
}
