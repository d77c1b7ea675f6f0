import css from 'rollup-preset-web/css'
import { expect, test } from 'vitest'
import { importBuilt, watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { LISTING_CONFIG } from './compiling.ts'

async function watchStyles(files) {
  const project = createProject(files)
  const plugins = [css({ root: project.root, modules: { generateScopedName: '[local]' } })]
  const { rebuild } = await watchBundle(project, {
    input: 'main.js',
    output: { assetFileNames: '[name][extname]' },
    plugins,
  })
  return { project, rebuild, written: () => project.read('dist/main.css').trim() }
}

test('a rebuild follows imports, partials, inlined files and composed modules', async () => {
  const { project, rebuild, written } = await watchStyles({
    'main.js': `import './a.css'; import './b.scss'; export { c } from './c.module.css'`,
    'a.css': `@import './imported.css';`,
    'imported.css': '.a { z-index: 1; mask: url(x.png) }',
    'x.png': 'x',
    'b.scss': `@use './part'; .b { order: part.$n }`,
    '_part.scss': '$n: 1;',
    'c.module.css': `.c { composes: d from './d.module.css' }`,
    'd.module.css': '.e { top: 0 } .d { left: 0 }',
  })
  await rebuild({ 'imported.css': '.a { z-index: 2; mask: url(x.png) }' })
  expect(written()).toContain('z-index:2')
  await rebuild({ '_part.scss': '$n: 3;' })
  expect(written()).toContain('order:3')
  await rebuild({ 'x.png': 'y' })
  expect(written()).toContain(`base64,${btoa('y')}`)
  await rebuild({ 'd.module.css': '.e { top: 0 } .d { composes: e }' })
  expect((await importBuilt(project)).c).toBe('c d e')
})

test('a rebuild recovers when a broken or missing partial is mended', async () => {
  const { rebuild, written } = await watchStyles({ 'main.js': `import './a.scss'`, 'a.scss': '.a { top: 0 }' })
  expect((await rebuild({ 'a.scss': `@use './part';` })).message).toContain('Cannot find the stylesheet')
  expect((await rebuild({ '_part.scss': '.a { order: $gone }' })).message).toContain('Undefined variable')
  expect(await rebuild({ '_part.scss': '.a { order: 2 }' })).toBeUndefined()
  expect(written()).toBe('.a{order:2}')
})

test('a rebuild follows the PostCSS config and the folders that its plugins read', async () => {
  const { rebuild, written } = await watchStyles({
    'main.js': `import './a.css'`,
    'a.css': '.a { order: count }',
    'postcss.config.js': LISTING_CONFIG,
    'list/1.txt': '1',
  })
  await rebuild({ 'list/2.txt': '2' })
  expect(written()).toBe('.a{order:3}')
  await rebuild({ 'list/1.txt': '5' })
  expect(written()).toBe('.a{order:7}')
  await rebuild({ 'postcss.config.js': LISTING_CONFIG.replace('sum = 0', 'sum = 100') })
  expect(written()).toBe('.a{order:107}')
})
