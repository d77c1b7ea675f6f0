import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { resolveConfig } from 'rollup-preset-web'
import { afterAll, expect, test } from 'vitest'
import { openPublicApi, PLUGINS } from '../../scripts/public-api.js'
import { referenceText } from '../../scripts/reference.js'
import { CHECKOUT, createProject } from '../support/project.ts'

const api = openPublicApi()
afterAll(api.close)

test('the reference is that of the types (npm run reference)', async () => {
  expect(readFileSync(join(CHECKOUT, 'docs/reference.md'), 'utf8').replaceAll('\r\n', '\n')).toBe(
    await referenceText(api),
  )
})

/** Objects that go to another library as they are, with a few options of ours among that library's. */
const PASSED_ON = /(?:^|\.)(?:postcss|lightningcss|watch|preprocessorOptions\.\w+)\.\w+$/

/** Options in which the last name of the path has its first letter twice. */
const misspelt = ([key, ...rest]) => (rest.length ? { [key]: misspelt(rest) } : { [key[0] + key]: true })

async function expectComplete(subpath, complaintAbout) {
  const options = api.optionsOf(subpath)
  expect(options.length).toBeGreaterThan(4)
  expect.soft(options.filter(({ isComplete }) => !isComplete).map(({ name }) => name)).toEqual([])
  for (const { path, name } of options.filter((option) => !PASSED_ON.test(option.name))) {
    expect.soft(await complaintAbout(misspelt(path)), name).toContain(`Did you mean "${path.at(-1)}"?`)
  }
}

test.each(PLUGINS)('%s: each option has a type and a doc comment, and is suggested when misspelt', async (subpath) => {
  const { default: plugin } = await import(`rollup-preset-web${subpath.slice(1)}`)
  await expectComplete(subpath, (options) =>
    Promise.resolve(options)
      .then(plugin)
      .then(String, (error) => error.message),
  )
})

async function warningsAbout(options, root = createProject().root) {
  const warnings = new Set()
  const warn = (message) => warnings.add(message)
  const customLogger = { info() {}, warn, warnOnce: warn, error: warn }
  await resolveConfig({ root, configFile: false, customLogger, ...options }, 'build')
  return [...warnings].join('\n')
}

test('so it is for the preset, which warns and goes on', async () => {
  const { root } = createProject()
  await expectComplete('.', (options) => warningsAbout(options, root))
})

test.each([
  [{ outDir: 'out' }, 'build.outDir'],
  [{ port: 3000 }, 'server.port'],
  [{ server: { proxy: { '/api': { changeOrgin: true } } } }, 'changeOrigin'],
])('for %j the preset suggests %s', async (options, meant) => {
  expect(await warningsAbout(options)).toContain(`Did you mean "${meant}"?`)
})

test('a plugin refuses options that are no object', async () => {
  const { assets } = await import('rollup-preset-web/assets')
  expect(() => assets('**/*.png')).toThrow('assets() takes an object of options, or nothing.')
})

test('esbuild.lineLimit, which the minifier takes, gets no warning', async () => {
  expect(await warningsAbout({ esbuild: { lineLimit: 80 } })).toBe('')
})

test('a proxy route that a condition has switched off is no mistake', async () => {
  expect(await warningsAbout({ server: { proxy: { '/api': false } } })).toBe('')
})
