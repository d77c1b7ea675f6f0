// On Windows a file has many spellings: either slash, and a drive letter in either case. It must stay one module.
import { sep } from 'node:path'
import { describe, expect, test } from 'vitest'
import { createApp, MODES, openApp } from '../support/app.ts'
import { ON_WINE } from '../support/project.ts'
import { reporting } from '../support/samples.ts'

const withSmallDrive = (path) => path.replace(/^[A-Z]:/, (drive) => drive.toLowerCase())

/** `npm run test:windows` maps this share to the same disk. */
const onShare = (path) => `\\\\wine.invalid\\disk${path.slice(2)}`

describe.each(MODES)('%s', (mode) => {
  test.each([
    ['as the system gives it', (root) => root],
    ...(sep === '/' ? [] : [['with a small drive letter', withSmallDrive]]),
    ...(ON_WINE ? [['on a share', onShare]] : []),
  ])('every way to a file leads to one module, with the root %s', async (_, spell) => {
    const project = createApp({
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { '~/*': ['./src/*'] } } }),
      'src/store.js': 'globalThis.runs = (globalThis.runs ?? 0) + 1',
    })
    const file = spell(project.path('src/store.js'))
    const ways = ['./src/store', '@/store', '~/store', '/src/store.js', file, 'by-plugin', 'by-late-plugin']
    const imports = ways.map((way) => `import ${JSON.stringify(way)}`).join('\n')
    project.write({ 'main.js': reporting(`${imports}\nimport.meta.glob('./src/*.js', { eager: true })`, 'runs') })
    const ids = new Set()
    const plugins = [
      {
        name: 'early',
        enforce: 'pre',
        resolveId: (source) => (source === 'by-plugin' ? file : null),
        transform: (_code, id) => void (id.endsWith('store.js') && ids.add(id)),
      },
      { name: 'late', resolveId: (source) => (source === 'by-late-plugin' ? { id: file } : null) },
    ]
    const resolve = { alias: { '@': spell(project.path('src')) }, tsconfigPaths: true }
    const app = await openApp(mode, { project, options: { root: spell(project.root), resolve, plugins } })
    expect([...ids]).toEqual([(spell === onShare ? file : project.path('src/store.js')).replaceAll(sep, '/')])
    expect(await app.result()).toBe(1)
  })
})
