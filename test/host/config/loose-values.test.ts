import { resolveConfig } from 'rollup-preset-web'
import { expect, test } from 'vitest'
import { createProject } from '../../support/project.ts'

async function resolve(body, command = 'build') {
  const warnings = []
  const warn = (message) => warnings.push(message)
  const { root } = createProject({ 'vite.config.js': `export default { ${body} }` })
  const config = await resolveConfig({ root, customLogger: { info() {}, warn, warnOnce: warn } }, command)
  return { config, warnings }
}

const at = (config, path) => path.split('.').reduce((value, key) => value?.[key], config)

test.each([
  ['server: { https: false, proxy: false }', 'server.https', undefined],
  ['server: false', 'server.port', 5173],
  ['server: { watch: false }', 'server.watch', null],
  ['server: { fs: false }', 'server.fs.strict', true],
  ['build: { watch: false, terserOptions: false }', 'build.watch', null],
  ['build: { assetsInlineLimit: false }', 'build.assetsInlineLimit', 0],
  ['esbuild: { drop: false }', 'esbuild.drop', undefined],
  [`base: false, css: { postcss: false }, resolve: { alias: false }`, 'base', '/'],
  [`server: { port: '3000' }`, 'server.port', 3000],
  [`build: { assetsInlineLimit: '0' }`, 'build.assetsInlineLimit', 0],
  [`build: { minify: 'false' }`, 'build.minify', false],
  [`build: { manifest: 0 }`, 'build.manifest', false],
  [`optimizeDeps: { include: 'a' }`, 'optimizeDeps.include', ['a']],
  [`environments: { client: { build: { sourcemap: 'true' } } }`, 'build.sourcemap', true],
  [`plugins: [{ name: 'p', config: () => ({ server: { https: false } }) }]`, 'server.https', undefined],
])('%s is taken as it is meant', async (body, path, expected) => {
  for (const command of ['build', 'serve']) {
    const { config, warnings } = await resolve(body, command)
    expect([at(config, path), warnings]).toEqual([expected, []])
  }
})

test.each([
  ['server: { https: true }', 'server.https', {}],
  [`server: { allowedHosts: 'all' }`, 'server.allowedHosts', []],
  ['worker: { plugins: [] }', 'worker.plugins', expect.any(Function)],
  ['css: { modules: true }', 'css.modules', undefined],
])('%s, an older form, gets a warning', async (body, path, expected) => {
  const { config, warnings } = await resolve(body)
  expect([at(config, path), warnings]).toEqual([expected, [expect.stringContaining(`"${path}"`)]])
})

test("a server's option stops the server, and not a build", async () => {
  const body = `server: { port: 'any' }`
  expect((await resolve(body)).warnings).toEqual([expect.stringContaining('"server.port"')])
  await expect(resolve(body, 'serve')).rejects.toThrow('"server.port" of the config cannot be "any"')
})
