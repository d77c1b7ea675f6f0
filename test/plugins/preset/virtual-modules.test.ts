import { expect, test } from 'vitest'
import { BUILD_MODES, runApp } from '../../support/app.ts'
import { reporting } from '../../support/samples.ts'

const MODULES = {
  'virtual:a.css': '.a { z-index: 3 }',
  'virtual:b.json': '{ "b": 1 }',
  'virtual:c.js': 'export default import.meta.env.MODE',
}

const virtual = {
  name: 'virtual',
  resolveId: (source) => (source in MODULES ? `\0${source}` : null),
  load: (id) => MODULES[id.slice(1)],
}

test.each(BUILD_MODES)("%s: the features handle another plugin's virtual modules", async (mode) => {
  const setup = `import 'virtual:a.css'; import { b } from 'virtual:b.json'; import c from 'virtual:c.js'`
  const files = { 'main.js': reporting(setup, `[computed('a', 'zIndex'), b, c]`) }
  expect(await runApp(mode, { files, options: { plugins: [virtual] } })).toEqual(['3', 1, 'production'])
})
