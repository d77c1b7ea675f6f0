import resolve from 'rollup-preset-web/resolve'
import transpile from 'rollup-preset-web/transpile'
import { expect, test } from 'vitest'
import { bundle, importBuilt } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'

async function valueOf(files) {
  const project = createProject({ 'src/main.ts': `export { default } from 'lib'`, ...files })
  const { root } = project
  await bundle(project, { input: 'src/main.ts', plugins: [resolve({ root }), transpile({ root })] })
  return (await importBuilt(project)).default
}

const tsconfig = (compilerOptions, more) => JSON.stringify({ compilerOptions, ...more })
const LIB = {
  'node_modules/lib/package.json': '{"name":"lib","exports":"./right.js"}',
  'node_modules/lib/right.js': `export default 'package'`,
  'node_modules/lib/index.js': `export default 'not exported'`,
  'types/lib.d.ts': 'export default string',
  'src/lib.ts': `export default 'own file'`,
}
const DEPENDS = { 'package.json': '{"type":"module","dependencies":{"lib":"1"}}' }

test.each([
  ['a path to declarations', { paths: { lib: ['./types/lib.d.ts'] } }, {}, 'package'],
  ['a path to node_modules', { paths: { '*': ['./node_modules/*'] } }, {}, 'package'],
  ['baseUrl and a dependency', { baseUrl: 'src' }, DEPENDS, 'package'],
  ['a path for any name and a dependency', { paths: { '*': ['./src/*'] } }, DEPENDS, 'package'],
  ["baseUrl and another package's dependency", { baseUrl: 'src' }, {}, 'own file'],
  ['a path for that very name', { paths: { lib: ['./types/lib.d.ts', './src/lib'] } }, DEPENDS, 'own file'],
])('with %s, an import gives the right file', async (_name, options, more, expected) => {
  expect(await valueOf({ ...LIB, ...more, 'tsconfig.json': tsconfig(options) })).toBe(expected)
})

const MAPS_LIB = tsconfig({ paths: { lib: ['./src/lib'] } }, { include: ['src'] })
const refersTo = (...names) => JSON.stringify({ files: [], references: names.map((path) => ({ path })) })

test('references are followed to any depth, also in a circle', async () => {
  const files = { 'tsconfig.json': refersTo('./a.json'), 'a.json': refersTo('.', './b.json'), 'b.json': MAPS_LIB }
  expect(await valueOf({ ...LIB, ...files })).toBe('own file')
})

test.each([
  [
    'a reference',
    { 'tsconfig.json': refersTo('./a.json', './b.json'), 'a.json': '{"extends":"gone"}', 'b.json': MAPS_LIB },
    'own file',
  ],
  ['one for other files', { 'tsconfig.json': '{"extends":"gone","include":["tools"]}' }, 'package'],
  [
    "a package's",
    {
      'node_modules/lib/package.json': '{"name":"lib","main":"index.ts"}',
      'node_modules/lib/index.ts': `export default 'package' as string`,
      'node_modules/lib/tsconfig.json': '{"extends":"../../base.json"}',
    },
    'package',
  ],
])('a broken tsconfig does not stop the build if it is %s', async (_name, files, expected) => {
  expect(await valueOf({ ...LIB, ...files })).toBe(expected)
})

test('a broken tsconfig stops the build of its own files', async () => {
  await expect(valueOf({ ...LIB, 'tsconfig.json': '{"extends":"gone","include":["src"]}' })).rejects.toThrow(
    /tsconfig\.json.*gone/,
  )
})

test.each(['/** A count. */ @one count = 0', '/* a */ @one accessor count = 0'])('%s is lowered', async (field) => {
  const code = `const one = (_, { kind }) => (kind === 'field' ? () => 1 : { init: () => 1 })
class A {
  ${field}
}
export default new A().count`
  expect(await valueOf({ 'src/main.ts': code })).toBe(1)
})
