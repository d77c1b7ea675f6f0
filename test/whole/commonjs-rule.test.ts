// Combinations of a module, an importer and a way to import, all in one project. Node says which modules are CommonJS
// and what they export.
import { execFileSync } from 'node:child_process'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { createApp, MODES, runApp } from '../support/app.ts'
import { seeded } from '../support/properties.ts'

const MARK = `Object.defineProperty(exports, '__esModule', { value: true });`

/** Each has an export `a`, unless it is in `WITHOUT_NAMES`. `SIBLING` is a compiled module beside it. */
const MODULES = {
  plain: `exports.a = 1; exports.default = 'own'`,
  replaced: `module.exports = Object.assign(function () {}, { a: 1 })`,
  compiled: `${MARK} exports.default = 'own'; exports.a = 1`,
  compiledWithoutDefault: `${MARK} exports.a = 1`,
  passedOn: `var all = require('SIBLING'); module.exports = all`,
  instance: `// __esModule\nfunction Thing() {}; Thing.prototype.a = 1; module.exports = new Thing()`,
  umd: `(function (root, make) { typeof exports === 'object' ? (module.exports = make()) : (root.umd = make()) })(this, () => ({ a: 1 }))`,
  throughThis: `(function (exports) { exports.a = 1 })(this)`,
  thisInArrow: `const set = () => { this.a = 1 }; set()`,
  earlyReturn: `exports.a = 1; if (exports.a) return; exports.a = 2`,
  moduleWords: `/*\nimport a from 'a'\n*/ exports.a = 1; exports.text = 'export default await import.meta'`,
  redeclared: `var exports = (module.exports = {}); exports.a = 1`,
  ownFallback: `var exports = exports || {}; exports.a = 1`,
  moduleFallback: `var module = module || {}; module.exports = { a: 1 }`,
  computedNames: `${MARK} exports.default = 'own'; for (const key of ['a']) exports[key] = 1`,
  variableRequire: `const name = ['one'][0]; exports.a = require('./parts/' + name).a * require(\`./parts/\${name}.json\`).a`,
  esModule: `const exports = { a: 1 }, require = () => 'own'; export const { a } = exports; export default require('x')`,
  testsForCommonJs: `export const a = typeof module === 'undefined' && typeof exports === 'undefined' ? 1 : 2; export default 0`,
  topLevelAwait: `const { exports } = await Promise.resolve({ exports: 1 }); exports.toFixed()`,
  importOnly: `import 'SIBLING'; if (typeof module !== 'undefined') module.exports = { a: 'wrong' }`,
}
const WITHOUT_NAMES = ['topLevelAwait', 'importOnly']
const ES_MODULES = [...WITHOUT_NAMES, 'esModule', 'testsForCommonJs']

const FORMS = {
  default: (from) => `import value from '${from}'; export const seen = () => ({ default: value })`,
  named: (from) => `import { a } from '${from}'; export const seen = () => ({ a })`,
  namespace: (from) => `import * as all from '${from}'; export const seen = () => all`,
  lazy: (from) => `export const seen = () => import('${from}')`,
  required: (from) => `export const seen = () => ({ required: require('${from}') })`,
}

/** The importer's package (none for the project), its extension, and whether the module lies beside it. */
const PLACES = {
  project: { extension: 'js' },
  projectRelative: { extension: 'js', isRelative: true },
  package: { manifest: {}, extension: 'js' },
  packageRelative: { manifest: {}, extension: 'js', isRelative: true },
  modulePackage: { manifest: { type: 'module' }, extension: 'js' },
  modulePackageRelative: { manifest: { type: 'module' }, extension: 'js', isRelative: true, isForNode: true },
  mjs: { manifest: {}, extension: 'mjs' },
  mjsRelative: { manifest: {}, extension: 'mjs', isRelative: true, isForNode: true },
}

const COMBINATIONS = fc.sample(
  fc
    .record({
      kind: fc.constantFrom(...Object.keys(MODULES)),
      form: fc.constantFrom(...Object.keys(FORMS)),
      place: fc.constantFrom(...Object.keys(PLACES)),
      isCjsFile: fc.boolean(),
      isPreBundled: fc.boolean(),
    })
    .filter(({ kind, form }) => !WITHOUT_NAMES.includes(kind) || form === 'lazy')
    // A namespace object need not have what `module.exports` inherits.
    .filter(({ kind, form }) => kind !== 'instance' || (form !== 'lazy' && form !== 'namespace'))
    .filter(({ kind, form, isCjsFile }) => !ES_MODULES.includes(kind) || (!isCjsFile && form !== 'required')),
  seeded(150),
)

function layOut({ kind, form, place, isCjsFile }, index) {
  const { manifest, extension, isRelative } = PLACES[place]
  const home = manifest ? `node_modules/importer${index}` : `importer${index}`
  const folder = isRelative ? `${home}/inner` : `node_modules/module${index}`
  const main = isCjsFile ? 'index.cjs' : 'index.js'
  const files = {
    ...(manifest && { [`${home}/package.json`]: JSON.stringify({ main: `index.${extension}`, ...manifest }) }),
    [`${home}/index.${extension}`]: FORMS[form](isRelative ? `./inner/${main}` : `module${index}`),
    [`${folder}/package.json`]: JSON.stringify({ main }),
    [`${folder}/${main}`]: MODULES[kind].replace('SIBLING', './sibling.js'),
    [`${folder}/sibling.js`]: MODULES.compiled,
    [`${folder}/parts/one.js`]: 'exports.a = 2',
    [`${folder}/parts/one.json`]: '{ "a": 3 }',
  }
  return { files, module: `./${folder}/${main}`, importer: manifest ? `importer${index}` : `./${home}/index.js` }
}

const SHOW = `const show = (value) => (Object(value) === value ? [typeof value, value.a ?? null, value.default ?? null] : (value ?? null))
  const describe = (seen) => ({ default: show(seen.default), a: show(seen.a), required: show(seen.required) })`

const judge = (cases) => `import { createRequire } from 'node:module'
  const require = createRequire(import.meta.url)
  ${SHOW}
  const results = []
  for (const { module, form, isForNode } of ${JSON.stringify(cases)}) {
    let all = await import(module)
    if (require.cache[require.resolve(module)]) {
      const value = require(module)
      const hasOwnDefault = !isForNode && value.__esModule && 'default' in value
      all = { default: hasOwnDefault ? value.default : all.default, a: value.a }
    }
    const seen = { default: () => ({ default: all.default }), named: () => ({ a: all.a }), required: () => ({ required: require(module) }) }
    results.push(describe(seen[form]?.() ?? all))
  }
  console.log(JSON.stringify(results))`

test.each(MODES)('in %s, every kind of importer sees every kind of module by one rule', async (mode) => {
  const cases = COMBINATIONS.map((each, index) => ({ ...each, ...PLACES[each.place], ...layOut(each, index) }))
  const project = createApp({
    ...Object.assign({}, ...cases.map(({ files }) => files)),
    'judge.js': judge(cases.map(({ module, form, isForNode }) => ({ module, form, isForNode }))),
    'main.js': `${cases.map(({ importer }, index) => `import { seen as seen${index} } from '${importer}'`).join('\n')}
      ${SHOW}
      const run = async (seen) => describe(await seen())
      Promise.all([${cases.map((_, index) => `seen${index}`)}].map((seen) => run(seen).catch(String))).then((all) => { globalThis.result = all })`,
  })
  const expected = JSON.parse(
    execFileSync(process.execPath, ['--no-warnings', project.path('judge.js')], { encoding: 'utf8' }),
  )
  const exclude = cases.flatMap(({ isPreBundled }, index) =>
    isPreBundled ? [] : [`importer${index}`, `module${index}`],
  )
  const labelled = (results) =>
    results.map((result, index) => `${Object.values(COMBINATIONS[index])}: ${JSON.stringify(result)}`)
  expect(labelled(await runApp(mode, { project, options: { optimizeDeps: { exclude } } }))).toEqual(labelled(expected))
})
