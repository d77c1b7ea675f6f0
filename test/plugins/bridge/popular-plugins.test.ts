import { describe, expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp, DEV_MODES, runApp } from '../../support/app.ts'
import { reporting } from '../../support/samples.ts'
import { installed } from '../resolve/support.ts'

const LAZY = {
  'main.js': reporting('', `[(await import('./lazy.js')).default, getComputedStyle(document.body).zIndex]`),
  'lazy.js': `import './lazy.css'; export default 'lazy'`,
  'lazy.css': 'body { z-index: 7 }',
}

const POLYFILLED = {
  ...installed('shim', { type: 'module' }, { 'index.js': `export default 'shim'; export const named = 'named'` }),
  ...installed('browser-path', {}, { 'index.js': `module.exports = { uses: Shimmed }` }),
}

describe.each(BUILD_MODES)('%s', (mode) => {
  test('an outputOptions hook may turn code splitting off, as single-file plugins do', async () => {
    const plugin = { name: 'single', outputOptions: (output) => ({ ...output, codeSplitting: false }) }
    const project = createApp(LAZY)
    const { warnings } = await buildApp(project, { plugins: [plugin] }, mode)
    expect(project.list().filter((name) => name.endsWith('.js'))).toHaveLength(1)
    expect(warnings).toEqual([])
  })

  test.each(['/', './'])('a lazy import does not wait for CSS that a plugin moved, with the base %s', async (base) => {
    const plugin = {
      name: 'css-in-script',
      enforce: 'post',
      generateBundle(_output, bundle) {
        for (const chunk of Object.values(bundle).filter((file) => file.isDynamicEntry)) {
          for (const name of chunk.viteMetadata.importedCss) {
            const text = JSON.stringify(String(bundle[name].source))
            chunk.code += `;document.head.appendChild(document.createElement('style')).append(${text})`
            delete bundle[name]
          }
          chunk.viteMetadata.importedCss = new Set()
        }
      },
    }
    expect(await runApp(mode, { files: LAZY, options: { base, plugins: [plugin] } })).toEqual(['lazy', '7'])
  })

  test('transform.inject supplies globals, in CommonJS too', async () => {
    const files = {
      ...POLYFILLED,
      'main.js': reporting(`import { uses } from 'browser-path'`, `[uses, Named, ((Shimmed) => Shimmed)(Date.name)]`),
    }
    const rolldownOptions = { transform: { inject: { Shimmed: 'shim', Named: ['shim', 'named'] } } }
    expect(await runApp(mode, { files, options: { build: { rolldownOptions } } })).toEqual(['shim', 'named', 'Date'])
  })
})

test.each(DEV_MODES)("a built-in's replacement is pre-bundled, with a plugin's banner, in %s", async (mode) => {
  const files = { ...POLYFILLED, 'main.js': reporting(`import { uses } from 'node:path'`, 'uses') }
  const banner = `import shim from 'shim'; globalThis.Shimmed = shim;`
  const options = {
    resolve: { alias: { 'node:path': '/node_modules/browser-path' } },
    optimizeDeps: { exclude: ['shim'], rolldownOptions: { plugins: [{ name: 'globals', banner }] } },
  }
  expect(await runApp(mode, { files, options })).toBe('shim')
})
