import { join } from 'node:path'
import { resolveConfig } from 'rollup-preset-web'
import { API, SignatureKind, TypeFlags } from 'typescript/sync'
import { afterAll, expect, test } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import { CHECKOUT, createProject } from '../support/project.ts'

const compiler = new API({ cwd: CHECKOUT })
afterAll(() => compiler.close())
const [{ checker, program }] = compiler
  .createSnapshot({ openProjects: [join(CHECKOUT, 'tsconfig.json')] })
  .getProjects()

/** Objects that go to another library as they are, with a few options of ours among that library's. */
const PASSED_ON = /(?:^|\.)(?:postcss|lightningcss|watch|preprocessorOptions\.\w+)\.\w+$/
/** The members of a plugin or a logger are no options. */
const isOption = ({ declarations }) =>
  declarations.some(
    ({ path }) => !/\/node_modules\/|\/shared\/types\/(?!config|builder|dev-server|\w+-options)/.test(path),
  )

/** Every option of ours in a type, at any depth. In an object whose keys the user chooses, the key is `x`. */
function optionsIn(type, above = []) {
  if (type.isUnionType()) return type.getTypes().flatMap((member) => optionsIn(member, above))
  if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection)) || checker.isArrayType(type)) return []
  const own = checker
    .getPropertiesOfType(type)
    .filter((symbol) => isOption(symbol) || above.at(-1) === 'preprocessorOptions')
    .flatMap((symbol) => {
      const path = [...above, symbol.name]
      const inner = checker.getTypeOfSymbol(symbol)
      const isDescribed = above.at(-1) === 'preprocessorOptions' || checker.getDocumentationCommentOfSymbol(symbol)
      const isTyped = !(inner.flags & (TypeFlags.Any | TypeFlags.Unknown))
      return [{ path, name: path.join('.'), isComplete: isDescribed && isTyped }, ...optionsIn(inner, path)]
    })
  const keyed = checker.getIndexInfosOfType(type).flatMap(({ valueType }) => optionsIn(valueType, [...above, 'x']))
  return [...own, ...keyed]
}

function optionsOf(subpath) {
  const source = manifest.exports[subpath].types.replace(/^.*?types\/(.*)\.d\.ts$/, '$1.ts')
  const module = checker.getSymbolAtLocation(program.getSourceFile(join(CHECKOUT, source)))
  const exported = checker.getExportsOfModule(module).find(({ name }) => name === 'default')
  const [call] = checker.getSignaturesOfType(checker.getTypeOfSymbol(exported), SignatureKind.Call)
  return optionsIn(checker.getParameterType(call, 0))
}

/** Options in which the last name of the path has its first letter twice. */
const misspelt = ([key, ...rest]) => (rest.length ? { [key]: misspelt(rest) } : { [key[0] + key]: true })

async function expectComplete(subpath, complaintAbout) {
  const options = optionsOf(subpath)
  expect(options.length).toBeGreaterThan(4)
  expect.soft(options.filter(({ isComplete }) => !isComplete).map(({ name }) => name)).toEqual([])
  for (const { path, name } of options.filter((option) => !PASSED_ON.test(option.name))) {
    expect.soft(await complaintAbout(misspelt(path)), name).toContain(`Did you mean "${path.at(-1)}"?`)
  }
}

const PLUGINS = Object.keys(manifest.exports).filter(
  (path) => !/^\.$|module-runner|client|internal|types|\.json$/.test(path),
)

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
