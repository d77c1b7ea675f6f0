import { build } from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { MODES, startDev } from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'
import { importBuilt } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { htmlPage, large } from '../../support/samples.ts'
import { serveFolder } from '../../support/static-server.ts'
import { timesWasm } from '../../support/wasm.ts'

const FILES = {
  'index.html': htmlPage(),
  'main.js': `import { describe } from './app.js'; describe().then((value) => (globalThis.result = value))`,
  'app.js': `import big from './big é.png'; import small from './small.svg'; import text from './note.txt?raw'
    import open from '/open.txt?url'; import sheet from './sheet.css?url'; import inline from './inline.css?inline'
    import worker from './thread.js?worker&url'
    import classes from './a.module.scss'; import data, { key } from './data.json'
    import { times } from './times.wasm'; import init from './large.wasm?init'
    const eager = import.meta.glob('./pages/*.js', { eager: true, import: 'default' })
    const lazy = import.meta.glob('./lazy/*.js')
    export const describe = async () => ({
      same: {
        big, small, text, open, sheet, inline, worker, classes, data, key, eager, base: import.meta.env.BASE_URL,
        lazy: (await lazy['./lazy/b.js']()).default, products: [times(2, 3), (await init()).exports.times(4, 5)],
      },
      side: import.meta.env.SSR ? (await import('./server-only.js')).default : 'BROWSER_SIDE',
    })`,
  'server-only.js': `import { sep } from 'node:path/posix'; export default 'SERVER_SIDE' + sep`,
  'big é.png': large('big'),
  'small.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
  'note.txt': 'note',
  'public/open.txt': 'open',
  'thread.js': 'postMessage(1)',
  'sheet.css': '.sheet { background: url("./big é.png"); user-select: none }',
  'inline.css': '.inline { background: url("./big é.png") }',
  'a.module.scss': '.one { top: 0 } .two { composes: one; left: 0 }',
  'data.json': '{ "key": [1] }',
  'times.wasm': timesWasm(),
  'large.wasm': timesWasm({ large: true }),
  'pages/a.js': `export default 'a'`,
  'lazy/b.js': `export default 'b'`,
}

async function runBothSides(project, mode) {
  const base = '/site/'
  if (mode.startsWith('dev')) {
    const { server, url } = await startDev(project, { base }, mode)
    return { url, app: await server.ssrLoadModule('/app.js') }
  }
  const bundler = mode === 'rolldown' ? mode : 'rollup'
  const common = { root: project.root, logLevel: 'silent', base }
  await build({ ...common, build: { bundler, outDir: 'dist/client' } })
  await build({ ...common, build: { bundler, outDir: 'dist/server', ssr: 'app.js' } })
  const codeOf = (side) =>
    project
      .list(`dist/${side}`)
      .map((name) => project.read(`dist/${side}/${name}`))
      .join()
  expect(codeOf('client')).not.toContain('SERVER_SIDE')
  expect(codeOf('server')).not.toContain('BROWSER_SIDE')
  expect(project.list('dist/server').filter((name) => /\.(?:png|css)$/.test(name))).toEqual([])
  return {
    url: await serveFolder(project.path('dist/client'), { at: base }),
    app: await importBuilt(project, 'dist/server/app.js'),
  }
}

describe.each(MODES)('%s', (mode) => {
  test('files, class names, JSON, globs and wasm are the same on the server and in the browser', async () => {
    const { url, app } = await runBothSides(createProject(FILES), mode)
    const [server, browser] = [await app.describe(), await resultOf(await openPage(url))]
    expect([server.side, browser.side]).toEqual(['SERVER_SIDE/', 'BROWSER_SIDE'])
    expect(server.same).toEqual(browser.same)
    expect(server.same).toMatchObject({
      text: 'note',
      key: [1],
      eager: { './pages/a.js': 'a' },
      lazy: 'b',
      products: [6, 20],
    })
    expect(await (await fetch(new URL(server.same.big, url))).text()).toBe(large('big'))
  })
})
