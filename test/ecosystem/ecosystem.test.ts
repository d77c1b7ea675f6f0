import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { hostPackage, needsHostPackages, node22 } from '../hosts/packages.ts'
import { CLI, ROLLUP_CLI, startCli, startNode, succeed } from '../support/cli.ts'
import { INSTALL_TIMEOUT, installPackages } from '../support/install.ts'
import { serveFolder } from '../support/static-server.ts'
import { useAlias } from './alias.ts'
import { preact } from './apps/preact.ts'
import { react } from './apps/react.ts'
import { solid } from './apps/solid.ts'
import { svelte } from './apps/svelte.ts'
import { tailwind } from './apps/tailwind.ts'
import { unocss } from './apps/unocss.ts'
import { vue } from './apps/vue.ts'
import { expectButton, expectLooks, loadedImages, markPage, openWatched } from './page.ts'
import { createEcosystemProject, FOLDER, PACKAGES } from './project.ts'

beforeAll(() => installPackages(FOLDER), INSTALL_TIMEOUT)
needsHostPackages()
const alias = useAlias()

/** The lines that a server printed, apart from its address and its news of updates. */
const complaints = ({ output }) =>
  output.split('\n').filter((line) => line.trim() && !/http:\/\/127|ready in|hot update|reload/i.test(line))

const edit = (project, file, from, to) => project.write({ [file]: project.read(file).replace(from, to) })

describe.each(Object.entries({ 'react and svgr': react, vue, svelte, preact, solid, tailwind, unocss }))(
  '%s',
  (_name, app) => {
    const VITE_CONFIG = { 'vite.config.js': `${app.imports}\nexport default { plugins: ${app.plugins} }` }
    const ROLLUP_CONFIG = {
      'rollup.config.js': `${app.imports}
      import web from 'rollup-preset-web'
      export default { output: { dir: 'dist' }, plugins: [web({ logLevel: 'warn', plugins: ${app.plugins} })] }`,
    }
    const create = (config, createIn = createEcosystemProject) =>
      createIn({
        'index.html': `<!doctype html><div id="app"></div><script type="module" src="/${app.entry}"></script>`,
        ...app.files,
        ...config,
      })

    async function expectWorking(url) {
      const page = await openWatched(url)
      await expectButton(page, 'before 0')
      await expectLooks(page, app.looks)
      await expect.poll(() => loadedImages(page)).toEqual(Array(app.images).fill(true))
      await page.click('button')
      await expectButton(page, 'before 1')
      return page
    }

    // Only these plugins use helpers of Vite's that do more than match a path.
    const usesHelpers = [react, vue, svelte].includes(app)
    test.each([
      ...(usesHelpers ? [['beside Vite', createEcosystemProject, CLI]] : []),
      ['in place of Vite', alias.createProject, alias.cli],
    ])('dev %s: it runs, and edits keep its state', async (_place, createIn, cli) => {
      const project = create(VITE_CONFIG, createIn)
      const server = await startCli(project, ['dev'], cli)
      const page = await expectWorking(server.url)
      const isSamePage = await markPage(page)
      for (const { file, from, to, text, looks } of app.edits) {
        edit(project, file, from, to)
        if (looks) await expectLooks(page, looks)
        if (text) await expectButton(page, text)
        expect(await isSamePage(), `after an edit of ${file}`).toBe(true)
      }
      expect(page.errors).toEqual([])
      expect(complaints(server)).toEqual([])
    })

    test('rollup-web build in place of Vite: it builds without a warning, and runs in the preview', async () => {
      const project = create(VITE_CONFIG, alias.createProject)
      expect(await succeed(project, [alias.cli, 'build', '--logLevel', 'warn'])).toBe('')
      await expectWorking((await startCli(project, ['preview'], alias.cli)).url)
    })

    test('stock Rollup: it builds without a warning, and runs', async () => {
      const project = create(ROLLUP_CONFIG)
      const output = await succeed(project, [ROLLUP_CLI, '--config', '--failAfterWarnings'])
      expect(output).toMatch(/^\s*.*→ dist\.\.\.\s*created dist in .*\s*$/)
      await expectWorking(await serveFolder(project.path('dist')))
    })

    test('rollup-web build on Rollup 5: it builds without a warning, and runs', async () => {
      const version = `{ name: 'version', buildEnd() { console.log(this.meta.rollupVersion) } }`
      const project = create({
        'vite.config.js': `${app.imports}\nexport default { plugins: [${app.plugins}, ${version}] }`,
      })
      mkdirSync(project.path('node_modules'), { recursive: true })
      symlinkSync(hostPackage('rollup-5'), project.path('node_modules/rollup'), 'junction')
      const running = startNode(project, [CLI, 'build', '--logLevel', 'warn'], {}, node22())
      expect(await running.exited, running.output).toBe(0)
      expect(running.output).toMatch(/^5\.\S+\s*$/)
      await expectWorking(await serveFolder(project.path('dist')))
    })
  },
)

describe.each([
  ['vanilla', 'src/style.css'],
  ['react', 'src/index.css'],
  ['vue', 'src/style.css'],
  ['svelte', 'src/app.css'],
  ['preact', 'src/index.css'],
  ['lit', 'src/index.css'],
])('the %s template of create-vite', (name, stylesheet) => {
  const create = () => createEcosystemProject().copy(join(PACKAGES, `create-vite/template-${name}-ts`))

  async function expectWorking(url) {
    const page = await openWatched(url)
    await expectButton(page, 'Count is 0')
    await expect.poll(async () => new Set(await loadedImages(page))).toEqual(new Set([true]))
    await expectLooks(page, { body: { margin: '0px' } })
    await page.click('button')
    await expectButton(page, 'Count is 1')
    return page
  }

  test('runs in dev', async () => {
    const project = create()
    const server = await startCli(project, ['dev'])
    const page = await expectWorking(server.url)
    edit(project, stylesheet, /$/, 'body { margin: 3px }')
    await expectLooks(page, { body: { margin: '3px' } })
    await expectButton(page, 'Count is 1')
    expect(complaints(server)).toEqual([])
  })

  test('builds, and runs in the preview', async () => {
    const project = create()
    expect(await succeed(project, [CLI, 'build', '--logLevel', 'warn'])).toBe('')
    const server = await startCli(project, ['preview'])
    await expectWorking(server.url)
    expect(complaints(server)).toEqual([])
  })
})

test.each(['rollup', 'rolldown'])('vite-plugin-lib-inject-css on %s: each stylesheet comes once', async (bundler) => {
  const project = createEcosystemProject({
    'package.json': '{ "name": "kit", "type": "module" }',
    'vite.config.js': `import { libInjectCss } from 'vite-plugin-lib-inject-css'
      const output = [{ format: 'es', chunkFileNames: '[name].js' }, { format: 'umd', name: 'Kit', inlineDynamicImports: true }]
      export default { plugins: [libInjectCss()], build: { lib: { entry: 'main.js' }, rollupOptions: { output } } }`,
    'main.js': `import './main.css'; export const load = () => import('./lazy.js')`,
    'lazy.js': `import './lazy.css'; export const now = Date.now()`,
    'main.css': 'body { order: 1 }',
    'lazy.css': 'body { z-index: 2 }',
    'public/index.html': '<!doctype html><script src="kit.umd.cjs"></script>',
  })
  await succeed(project, [CLI, 'build', '--bundler', bundler])
  const stylesheetsOf = (name) => project.read(`dist/${name}`).match(/\w+\.css/g)
  expect(['kit.js', 'lazy.js', 'kit.umd.cjs'].map(stylesheetsOf)).toEqual([['main.css'], ['lazy.css'], null])
  const page = await openWatched(await serveFolder(project.path('dist')))
  await expectLooks(page, { body: { order: '1', zIndex: '2' } })
})
