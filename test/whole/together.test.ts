import { describe, expect, test } from 'vitest'
import { MODES, runApp } from '../support/app.ts'
import { htmlPage, reporting } from '../support/samples.ts'

describe.each(MODES)('%s', (mode) => {
  test("a page's stylesheets stay in the page when imported styles go to a shadow root", async () => {
    const files = {
      'index.html': htmlPage('<link rel="stylesheet" href="./page.css">', '<div id="host"></div>'),
      'page.css': '.page { z-index: 1 }',
      'widget.css': '.widget { z-index: 2 }',
      'shadow.js': `export default document.querySelector('#host').attachShadow({ mode: 'open' })`,
      'main.js': reporting(
        `import './widget.css'
        import root from './shadow.js'
        const inRoot = (className) => getComputedStyle(root.appendChild(Object.assign(document.createElement('p'), { className })))`,
        `['page', 'widget'].map((name) => [computed(name, 'zIndex'), inRoot(name).zIndex])`,
      ),
    }
    expect(await runApp(mode, { files, options: { css: { styleTarget: './shadow.js' } } })).toEqual([
      ['1', 'auto'],
      ['auto', '2'],
    ])
  })

  test('TypeScript is compiled whatever its query, with accessor fields too', async () => {
    const files = {
      'n.ts': 'export default 1 as number',
      'box.ts': 'export class Box { accessor size = 2 }',
      'main.js': reporting(`import n from './n.ts?v=2'; import { Box } from './box.ts'`, '[n, new Box().size]'),
    }
    expect(await runApp(mode, { files })).toEqual([1, 2])
  })

  test('required JSON is its value, and a lazy import gives a namespace wherever its code ends up', async () => {
    const files = {
      'node_modules/lists/package.json': '{ "name": "lists", "version": "1.0.0" }',
      'node_modules/lists/index.js': `module.exports = [require('./list.json'), require('./table')]`,
      'node_modules/lists/list.json': '[1]',
      'node_modules/lists/table.json': '{ "default": 2 }',
      'own.cjs': `module.exports = require('./own.json')`,
      'own.json': '{ "a": 3 }',
      'pages/both.js': 'export default 4',
      'main.js': reporting(
        `import lists from 'lists'; import own from './own.cjs'; import * as json from './own.json'; import './pages/both.js'
        const load = (name) => import('./pages/'.concat(name, '.js'))`,
        `[lists, own, Object.keys(json), await load('both').then((page) => [page[Symbol.toStringTag], page.default])]`,
      ),
    }
    expect(await runApp(mode, { files })).toEqual([[[1], { default: 2 }], { a: 3 }, ['a', 'default'], ['Module', 4]])
  })
})
