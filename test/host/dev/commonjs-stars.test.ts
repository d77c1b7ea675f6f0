import { expect, test } from 'vitest'
import { installed } from '../../plugins/resolve/support.ts'
import { createApp, MODES, runApp, startDev } from '../../support/app.ts'
import { reporting } from '../../support/samples.ts'

const hiding = (...names) => `exports.seen = 'seen'; for (const name of ${JSON.stringify(names)}) exports[name] = name`

const FILES = {
  ...installed('hiding', {}, { 'index.js': hiding('hidden', 'own') }),
  'inner.ts': `export * from 'hiding'; export let own: number = 0; export const add = () => own++`,
  'outer.js': `export * from './inner.ts'; export default 'outer'`,
  'local.js': `export * from './local.cjs'`,
  'local.cjs': `exports['lo' + 'cal'] = 'local'`,
  'renamed.js': `export { hidden as renamed } from './inner.ts'`,
  'values.js': `import first, { seen, hidden, own, add } from './outer.js'
    import { local } from './local.js'
    import { renamed } from './renamed.js'
    add()
    export const values = [first, seen, hidden, local, own, renamed]`,
  'main.js': reporting(`import { values } from './values.js'`, 'values'),
}
const VALUES = ['outer', 'seen', 'hidden', 'local', 1, 'hidden']

test.each(MODES)('export * passes on the names that CommonJS shows only at run time, in %s', async (mode) => {
  expect(await runApp(mode, { files: FILES })).toEqual(VALUES)
})

test('on a server too, and a name that the module then declares takes their place', async () => {
  const project = createApp(FILES)
  const { server } = await startDev(project, { ssr: { noExternal: true } })
  const load = async () => (await server.ssrLoadModule('/values.js')).values
  expect(await load()).toEqual(VALUES)
  project.write({ 'inner.ts': `${FILES['inner.ts']}; export const hidden = 'declared'` })
  await expect.poll(load).toEqual(['outer', 'seen', 'declared', 'local', 1, 'declared'])
})

test.each(MODES)('several stars each pass on their CommonJS, and the modules run in order, in %s', async (mode) => {
  const logging = (name) => `(globalThis.order ??= []).push('${name}');`
  const files = {
    ...installed('one', {}, { 'index.js': `exports['fir' + 'st'] = 1` }),
    ...installed('two', {}, { 'index.js': `exports['sec' + 'ond'] = 2; exports.seen = 3` }),
    'a.cjs': `${logging('a')} exports['' + 'a'] = 'a'`,
    'b.js': `${logging('b')} export const b = 'b'`,
    'c.cjs': `${logging('c')} exports['' + 'c'] = 'c'`,
    'packages.js': `export * from 'one'\nexport * from 'two'`,
    'inner.js': `export * from './c.cjs'; export * from './barrel.js'`,
    'barrel.js': `export * from './a.cjs'; export * from './b.js'; export * from './inner.js'; export * from './packages.js'`,
    'main.js': reporting(
      `import { a, b, c, second as nested } from './barrel.js'
      import { first, second, seen } from './packages.js'
      import * as all from './packages.js'`,
      '[order.join(), first, second, seen, a, b, c, nested, { ...all }.seen]',
    ),
  }
  const [order, ...values] = await runApp(mode, { files })
  expect(values).toEqual([1, 2, 3, 'a', 'b', 'c', 2, 3])
  // Rolldown links CommonJS itself, and runs it after the barrel's ES modules.
  if (mode !== 'rolldown') expect(order).toBe('a,b,c')
})
