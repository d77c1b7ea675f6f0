import { expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp } from '../support/app.ts'
import { createProject } from '../support/project.ts'

const list = (length, make) => Object.fromEntries(Array.from({ length }, (_, index) => make(index)))

test.each(BUILD_MODES)('%s: a file is emitted once, however often it is used', async (mode) => {
  const pages = list(5, (index) => [
    `p${index}.html`,
    `<link rel="stylesheet" href="/a.css"><svg><use href="/sprite.svg#a"/><use href="/sprite.svg#b"/></svg><script type="module" src="/m${index}.js"></script>`,
  ])
  const scripts = list(5, (index) => [`m${index}.js`, `console.log(${index}, new URL('./big.bin', import.meta.url))`])
  const project = createProject({
    ...pages,
    ...scripts,
    'sprite.svg': '<svg/>',
    'big.bin': 'x'.repeat(5000),
    'a.css': 'a { top: 0 }',
  })
  const emitted = []
  // The bundler names an asset each time that it is given one.
  const assetFileNames = ({ names }) => (emitted.push(names[0]), '[name][extname]')
  await buildApp(project, { build: { rollupOptions: { input: Object.keys(pages), output: { assetFileNames } } } }, mode)
  expect(emitted.filter((name) => !name.endsWith('.css')).sort()).toEqual(['big.bin', 'sprite.svg'])
})

test('an import chain that is too deep for Rollup is named', async () => {
  const chain = {
    name: 'chain',
    resolveId: (id) => (id.startsWith('link-') ? `\0${id}` : null),
    load: (id) =>
      id.startsWith('\0link-')
        ? id === '\0link-8000'
          ? 'console.log(1)'
          : `import 'link-${Number(id.slice(6)) + 1}'`
        : null,
  }
  const building = buildApp(createApp({ 'main.js': `import 'link-1'` }), { plugins: [chain] })
  await expect(building).rejects.toThrow(/chain of 800\d imports starts here[^]*--bundler rolldown/)
})
