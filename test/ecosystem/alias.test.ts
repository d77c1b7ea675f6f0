// This package, installed under the name `vite`. ecosystem.test.ts runs the plugins that way.
import { describe, expect, test } from 'vitest'
import { openPage } from '../support/browser.ts'
import { runNode, startCli, startNode, succeed } from '../support/cli.ts'
import { useAlias } from './alias.ts'
import { SVELTEKIT } from './apps/sveltekit.ts'
import { REACT_ROUTER } from './apps/react-router.ts'
import { expectButton, expectLooks, loadedImages, markPage, openWatched } from './page.ts'

const alias = useAlias()
/** Vitest sets this variable, and SvelteKit then allows server-only imports. */
const OUTSIDE_TESTS = { TEST: '' }

const edit = (project, file, from, to) => project.write({ [file]: project.read(file).replace(from, to) })
const expectText = (page, selector, text) => expect.poll(() => page.locator(selector).allInnerTexts()).toEqual([text])
const expectHydrated = (page) =>
  expect
    .poll(async () => [await page.evaluate('document.body.dataset.ready'), page.errors], { timeout: 40_000 })
    .toEqual(['yes', []])

/** Serves a built app on a free port. `handler` is code that gives the function for requests. */
async function serveBuild(project, handler) {
  project.write({
    'serve.js': `import { createServer } from 'node:http'
      const server = createServer().listen(0, '127.0.0.1', async () => {
        process.env.ORIGIN = 'http://127.0.0.1:' + server.address().port
        server.on('request', ${handler})
        console.log(process.env.ORIGIN + '/')
      })`,
  })
  const server = startNode(project, ['serve.js'], { NODE_ENV: 'production' })
  await expect.poll(() => server.output).toMatch(/^http.*\/\n/)
  return server.output.trim()
}

test('plugins see the version of the API, and what needs Rolldown says so', async () => {
  const project = alias.createProject({
    'main.js': `import * as vite from 'vite'
      import { ModuleRunner } from 'vite/module-runner'
      const failure = async (call) => { try { await call() } catch (error) { return error.message } }
      let meta
      await vite.resolveConfig({ plugins: [{ name: 'a', config() { meta = this.meta } }] }, 'build')
      const needy = [() => vite.parse('a.js', ''), () => vite.parseSync('a.js', ''), () => new vite.Visitor({}),
        () => vite.esmExternalRequirePlugin(), () => vite.parseAst('', { lang: 'ts' })]
      console.log(JSON.stringify({
        versions: [vite.version, meta.viteVersion],
        rolldown: [vite.rolldownVersion, meta.rolldownVersion],
        working: [typeof ModuleRunner, vite.parseAst('<a />', { lang: 'jsx' }).body[0].expression.type,
          vite.minifySync('a.js', 'f(1 + 1)').code, (await vite.transformWithOxc('f(a!)', 'a.ts')).code],
        failures: await Promise.all(needy.map(failure)),
      }))`,
  })
  const { version } = await import('rollup-preset-web')
  expect(JSON.parse(await succeed(project, ['main.js'], { NODE_PATH: '' }))).toEqual({
    versions: [version, version],
    rolldown: [null, null],
    working: ['function', 'JSXElement', 'f(2);', 'f(a);\n'],
    failures: Array(5).fill(expect.stringMatching(/needs the package "rolldown".*\n.*npm install -D rolldown/)),
  })
})

describe('SvelteKit', () => {
  const LEAK = {
    'src/lib/server/key.ts': `export const key = 'hidden-word'`,
    'src/routes/leak/+page.svelte': `<script>import { key } from '$lib/server/key'</script>{key}`,
  }
  const REFUSAL = /Cannot import \$lib\/server\/key\.ts into code that runs in the browser[^]*leak\/\+page\.svelte/

  async function expectWorking(url) {
    expect(await (await fetch(url)).text()).toContain('first of 11')
    expect(await (await fetch(`${url}robots.txt`)).text()).toBe('User-agent: *')
    const page = await openWatched(url)
    await expectHydrated(page)
    const isSamePage = await markPage(page)
    await page.click('a')
    await expectText(page, 'h2', 'building: false')
    await expectLooks(page, { h2: { color: 'rgb(4, 5, 6)' } })
    await page.goBack()

    await page.press('input', 'Enter')
    await expectText(page, 'output', 'empty')
    await page.fill('input', 'second')
    await page.press('input', 'Enter')
    await expectText(page, '#notes', 'first of 11,second')
    await page.click('button')
    await expectButton(page, 'atlas 1')
    await expectLooks(page, { body: { margin: '3px' }, h1: { color: 'rgb(1, 2, 3)' } })
    await expect.poll(() => loadedImages(page)).toEqual([true])
    expect(await isSamePage()).toBe(true)
    return page
  }

  test('dev: loads, actions, hot updates, and the error for a server-only import', async () => {
    const project = alias.createProject(SVELTEKIT)
    const server = await startCli(project, ['dev'], alias.cli, OUTSIDE_TESTS)
    const page = await expectWorking(server.url)
    edit(project, 'src/lib/Label.svelte', 'before', 'after')
    await expectText(page, 'h1', 'after')
    edit(project, 'src/app.css', '3px', '5px')
    await expectLooks(page, { body: { margin: '5px' } })
    await expectButton(page, 'atlas 1')
    // The styles are in the rendered page, so it does not flash.
    expect(await (await fetch(server.url)).text()).toMatch(/<style data-sveltekit>[^]*margin: 5px/)
    expect(server.output).not.toMatch(/error|warn|no effect|Reloading/i)

    edit(project, 'src/lib/server/notes.ts', 'first', 'changed')
    await expect.poll(async () => (await fetch(server.url)).text()).toContain('changed of 11')
    await page.close()

    project.write(LEAK)
    await expect.poll(async () => (await fetch(`${server.url}leak`)).status).toBe(200)
    await openPage(`${server.url}leak`)
    await expect.poll(() => server.output).toMatch(REFUSAL)
    expect(await (await fetch(`${server.url}src/lib/server/key.ts`)).text()).not.toContain('hidden-word')
  })

  test('a build prerenders, and runs in the preview and with adapter-node', async () => {
    const project = alias.createProject(SVELTEKIT)
    const output = await succeed(project, [alias.cli, 'build', '--logLevel', 'warn'])
    expect(output).not.toMatch(/error|warn|no effect/i)
    expect(project.read('build/prerendered/about.html')).toContain('building: true')
    const sent = project.list('build/client').map((name) => project.read(`build/client/${name}`))
    expect(sent.join()).not.toContain('hidden-word')
    expect(project.read('build/client/service-worker.js')).toContain('/_app/immutable/entry/start')
    await expectWorking((await startCli(project, ['preview'], alias.cli)).url)
    await expectWorking(await serveBuild(project, `(await import('./build/handler.js')).handler`))
  })

  test('a server-only import stops the build', async () => {
    const { status, output } = await runNode(
      alias.createProject({ ...SVELTEKIT, ...LEAK }),
      [alias.cli, 'build'],
      OUTSIDE_TESTS,
    )
    expect([status, output]).toEqual([1, expect.stringMatching(REFUSAL)])
  })
})

describe('React Router in framework mode', () => {
  const cli = alias.packagePath('@react-router/dev/bin.js')

  async function expectWorking(url) {
    expect(await (await fetch(url)).text()).toContain('first')
    const page = await openWatched(url)
    await expectHydrated(page)
    const isSamePage = await markPage(page)
    await page.click('a')
    await expectText(page, 'h2', 'about')
    await page.goBack()
    await page.fill('input', 'second')
    await page.press('input', 'Enter')
    await expectText(page, '#notes', 'first,second')
    await page.click('button')
    await expectButton(page, 'before 1')
    await expectLooks(page, { body: { margin: '3px' }, '#notes': { order: '2' } })
    expect(await isSamePage()).toBe(true)
    return page
  }

  test('dev: loaders, actions and hot updates', async () => {
    const project = alias.createProject(REACT_ROUTER)
    const server = await startCli(project, ['dev'], alias.cli, { NODE_ENV: 'development' })
    const page = await expectWorking(server.url)
    edit(project, 'app/home.tsx', 'before', 'after')
    await expectButton(page, 'after 1')
    edit(project, 'app/root.css', '3px', '5px')
    await expectLooks(page, { body: { margin: '5px' } })
    await expectButton(page, 'after 1')
    expect(server.output).not.toMatch(/error|no effect|Reloading/i)
  })

  test('its own command builds and prerenders', async () => {
    const project = alias.createProject(REACT_ROUTER)
    expect(await succeed(project, [cli, 'build'], { NODE_ENV: 'production' })).not.toMatch(/error|no effect/i)
    expect(project.read('build/client/about/index.html')).toContain('<h2>about</h2>')
    await expectWorking(await serveBuild(project, `(await import('./handler.js')).handler`))
  })
})
