import { execSync } from 'node:child_process'
import { mkdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { hostPackage, needsHostPackages } from '../hosts/packages.ts'
import { openInVite } from '../hosts/vite/support.ts'
import { openApp } from '../support/app.ts'
import { openPage } from '../support/browser.ts'
import { CLI, startCli, succeed } from '../support/cli.ts'
import { copyExample, createProject } from '../support/project.ts'
import { htmlPage } from '../support/samples.ts'
import { serveFolder } from '../support/static-server.ts'

needsHostPackages()

/** What shows that the stylesheet, the image, the font, the wasm and the worker (with its wasm) have each arrived. */
async function inspectWidget(page) {
  await page.waitForSelector('.fractal-widget').catch((error) => {
    throw new Error(`No widget. The page's errors: ${page.errors.join('\n') || 'none'}`, { cause: error })
  })
  const seen = await page.locator('.fractal-widget').evaluate(async (widget) => {
    const image = widget.querySelector('img')
    await image.decode()
    return {
      radius: getComputedStyle(widget).borderRadius,
      imageWidth: image.naturalWidth,
      fonts: (await document.fonts.load('24px "Widget Digits"', '1')).map(({ status }) => status),
      steps: widget.querySelector('output').value,
      corner: [...widget.querySelector('canvas').getContext('2d').getImageData(0, 0, 1, 1).data],
    }
  })
  return { ...seen, errors: page.errors }
}

const WORKING = { radius: '8px', imageWidth: 20, fonts: ['loaded'], steps: '99', corner: [8, 5, 84, 255], errors: [] }

const APP = {
  'index.html': htmlPage(),
  'main.js': `import { createFractal } from 'fractal-widget'\ncreateFractal().then((widget) => document.body.append(widget))`,
  'webpack.js': `import { createRequire } from 'node:module'
    const webpack = createRequire(import.meta.url)(${JSON.stringify(hostPackage('webpack'))})
    const config = { mode: 'production', entry: './main.js', experiments: { css: true }, optimization: { minimize: false } }
    webpack(config, (error, stats) => console.log(error ?? stats.toString('errors-warnings')))`,
}

async function withWebpack(project) {
  expect((await succeed(project, ['webpack.js'])).trim()).toBe('webpack compiled successfully')
  project.write({ 'dist/index.html': '<link rel="stylesheet" href="main.css"><script defer src="main.js"></script>' })
  return { page: await openPage(await serveFolder(project.path('dist'), { at: '/site/' })) }
}

const CONSUMERS = {
  'vite build': (project) => openInVite('build', { project }),
  'vite serve': (project) => openInVite('serve', { project }),
  webpack: withWebpack,
  'our build': (project) => openApp('build', { project, options: { base: '/site/' }, at: '/site/' }),
  'our dev server': (project) => openApp('dev', { project }),
}

test.each(['rollup', 'rolldown'])(
  'built on %s and packed, it works in every consumer',
  async (bundler) => {
    const library = copyExample('library')
    await succeed(library, [CLI, 'build', '--bundler', bundler])
    const kinds = library.list().map((name) => name.replace(/^.*\./, ''))
    expect(kinds.sort()).toEqual(['css', 'js', 'js', 'otf', 'svg', 'wasm'])
    const tarball = library.path(execSync('npm pack --silent', { cwd: library.root, encoding: 'utf8' }).trim())

    for (const [name, open] of Object.entries(CONSUMERS)) {
      const project = createProject(APP)
      const installed = project.path('node_modules/fractal-widget')
      mkdirSync(installed, { recursive: true })
      execSync(`tar -xzf "${tarball}" --strip-components 1`, { cwd: installed })
      const { page } = await open(project)
      expect.soft(await inspectWidget(page), name).toEqual(WORKING)
      await page.close()
    }
  },
  180_000,
)

test('as a starter, its demo page shows the widget, and takes an edit of its styles', async () => {
  const project = createProject()
  await succeed(project, [CLI, 'init', 'widget', '--template', 'library'])
  const page = await openPage((await startCli(project, ['dev', 'widget'])).url)
  expect(await inspectWidget(page)).toEqual(WORKING)
  const css = project.read('widget/src/widget.css')
  project.write({ 'widget/src/widget.css': css.replace('radius: 8px', 'radius: 2px') })
  await expect.poll(async () => (await inspectWidget(page)).radius).toBe('2px')
})
