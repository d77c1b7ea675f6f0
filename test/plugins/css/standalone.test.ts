import { resolveConfig } from 'rollup-preset-web'
import { expect, test } from 'vitest'
import { preprocessCSS } from '../../../plugins/css/standalone.ts'
import { createProject } from '../../support/project.ts'
import { tidy } from './compiling.ts'

test('preprocessCSS compiles a component’s style by the config', async () => {
  const project = createProject({ 'lib/_part.scss': '@mixin picture { mask: url(x.png) }', 'lib/x.png': 'x' })
  const css = { modules: { generateScopedName: 'x_[local]' } }
  const resolve = { alias: { '@': project.path('lib') } }
  const config = await resolveConfig({ root: project.root, configFile: false, css, resolve }, 'serve')
  const source = `@use '@/part'; .a { @include part.picture }`
  const { code, modules, deps } = await preprocessCSS(source, project.path('App.svelte.module.scss'), config)
  expect(tidy(code)).toBe('.x_a{mask:url("./lib/x.png")}')
  expect([modules, [...deps]]).toEqual([{ a: 'x_a' }, [project.id('lib/_part.scss')]])
})
