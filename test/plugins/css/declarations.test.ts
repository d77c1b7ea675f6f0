import { join } from 'node:path'
import { expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp } from '../../support/app.ts'
import { runNode } from '../../support/cli.ts'
import { CHECKOUT } from '../../support/project.ts'

test.each(BUILD_MODES)('%s: with dts, a misspelt class fails tsc', async (mode) => {
  const compilerOptions = { module: 'preserve', strict: true, noEmit: true, types: ['rollup-preset-web/client'] }
  const project = createApp({
    'tsconfig.json': JSON.stringify({ compilerOptions, include: ['*.ts'] }),
    'card.module.css': '.title { top: 0 } .sub-title { top: 0 }',
    'view.ts': `import styles, { title } from './card.module.css'\nconsole.log(title, styles['sub-title'], styles.titel)`,
    'main.js': `import './view.ts'`,
  })
  await buildApp(project, { css: { modules: { dts: true } } }, mode)
  const { output } = await runNode(project, [join(CHECKOUT, 'node_modules/typescript/bin/tsc')])
  expect(output.match(/^\S+ error .*/gm)).toEqual([expect.stringMatching(/^view\.ts\(2,48\).*'titel' does not exist/)])
})

test('hand-written types are not overwritten', async () => {
  const project = createApp({
    'card.module.css': '.title { top: 0 }',
    'card.module.css.d.ts': '// By hand.',
    'main.js': `import './card.module.css'`,
  })
  const { warnings } = await buildApp(project, { css: { modules: { dts: true } } })
  expect(project.read('card.module.css.d.ts')).toBe('// By hand.')
  expect(warnings).toEqual([expect.stringContaining('card.module.css.d.ts: These types were not generated')])
})
