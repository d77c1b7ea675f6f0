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
