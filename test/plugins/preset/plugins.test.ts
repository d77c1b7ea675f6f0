import commonjs from '@rollup/plugin-commonjs'
import { nodeResolve } from '@rollup/plugin-node-resolve'
import { preprocessCSS, resolveConfig } from 'rollup-preset-web'
import { expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp, MODES, runApp } from '../../support/app.ts'
import { importBuilt } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'

test.each(BUILD_MODES)('%s: plugins run in the order of enforce, and see their environment', async (mode) => {
  const project = createProject({ 'main.js': 'export const seen = []' })
  const marking = (name, enforce) => ({
    name,
    enforce,
    transform(code, id) {
      if (!id.endsWith('main.js')) return null
      return `${code};seen.push('${name} ${this.environment.name}')`
    },
  })
  await buildApp(
    project,
    {
      input: 'main.js',
      plugins: [
        marking('c', 'post'),
        [false, Promise.resolve(marking('b'))],
        marking('a', 'pre'),
        { ...marking('x'), apply: 'serve' },
      ],
      build: { rollupOptions: { preserveEntrySignatures: 'strict', output: { entryFileNames: '[name].js' } } },
    },
    mode,
  )
  expect((await importBuilt(project)).seen).toEqual(['a client', 'b client', 'c client'])
})

test.each(MODES.filter((mode) => mode !== 'rolldown'))(
  "%s: Rollup's own resolver and CommonJS plugin can be listed too",
  async (mode) => {
    const files = {
      'main.js': `import whole, { sum } from './a.cjs'; globalThis.result = [whole.sum, sum]`,
      'a.cjs': `module.exports = Object.fromEntries([['sum', require('./b.cjs') + 1]])`,
      'b.cjs': 'module.exports = 1',
    }
    expect(await runApp(mode, { files, options: { plugins: [nodeResolve(), commonjs()] } })).toEqual([2, 2])
  },
)

test('preprocessCSS compiles a stylesheet for a plugin', async () => {
  const project = createProject({ '_size.scss': '$size: 3px;' })
  const config = await resolveConfig({ root: project.root, configFile: false }, 'serve')
  const { code, deps } = await preprocessCSS(`@use './size'; a { top: size.$size }`, project.path('a.scss'), config)
  expect([code.replace(/\s/g, ''), [...deps]]).toEqual(['a{top:3px;}', [project.path('_size.scss')]])
})

test.each(BUILD_MODES)('%s: a file that no plugin compiles is named, with a remedy', async (mode) => {
  const importing = (name, content) =>
    buildApp(createApp({ 'main.js': `import './${name}'`, [name]: content }), {}, mode)
  await expect(importing('a.glsl', 'void main() {}')).rejects.toThrow(
    /a\.glsl[^]*Add a plugin for this kind of file, or list it in assetsInclude/,
  )
  await expect(importing('view.js', 'console.log(<p>hi</p>)')).rejects.toThrow(
    /view\.js[^]*If it is JSX, name the file \.jsx or \.tsx\./,
  )
})
