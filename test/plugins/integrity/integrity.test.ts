import { createHash } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp, openApp } from '../../support/app.ts'
import { htmlPage } from '../../support/samples.ts'

const FILES = {
  'index.html': htmlPage(
    '<script type="importmap">{"imports":{"own":"data:text/javascript,export default 7"}}</script>',
  ),
  'other.html': `<script type="module" src="/other.js"></script>`,
  'other.js': `import { shared } from './shared.js'; console.log(shared)`,
  'shared.js': 'export const shared = Math.random()',
  'main.css': '.a { z-index: 1 }',
  'styled.css': '.b { z-index: 1 }',
  'alone.css': '.c { z-index: 1 }',
  'styled.js': `import './styled.css'; export default 'styled'`,
  'plain.js': `export default 'plain'`,
  'main.js': `import './main.css'; import { shared } from './shared.js'; import own from 'own'
    globalThis.load = () => Promise.all([import('./plain.js'), import('./styled.js'), import('./alone.css')]
      .map((loading) => loading.then(() => 'loaded', () => 'refused')))
    globalThis.result = [own, typeof shared]`,
}

const build = {
  integrity: true,
  manifest: true,
  sourcemap: true,
  rollupOptions: { input: ['index.html', 'other.html'], external: ['own'] },
}

describe.each(BUILD_MODES)('integrity in %s', (mode) => {
  test.each([
    ['/', '/'],
    ['./', '/deep/'],
  ])('under the base %s, a changed lazy file is refused', async (base, at) => {
    const { page, project, result } = await openApp(mode, { files: FILES, options: { base, build }, at })
    expect(await result()).toEqual([7, 'number'])
    const checked = await page.$$eval('[integrity]', (elements) =>
      elements.map((element) => element.rel ?? element.type),
    )
    expect(checked.sort()).toEqual(['module', 'modulepreload', 'stylesheet'])
    expect(await page.evaluate('load()')).toEqual(['loaded', 'loaded', 'loaded'])
    expect(page.errors).toEqual([])

    const listed = Object.values(JSON.parse(project.read('dist/.vite/manifest.json')))
    const built = project.list().filter((name) => /\.(?:js|css)$/.test(name))
    for (const name of built) {
      const hash = createHash('sha384')
        .update(project.read(`dist/${name}`))
        .digest('base64')
      expect(listed.find(({ file }) => file === name).integrity).toBe(`sha384-${hash}`)
    }

    for (const name of built.filter((file) => /plain.*js|(?:styled|alone).*css/.test(file))) {
      project.write({ [`dist/${name}`]: `${project.read(`dist/${name}`)}\n/* changed */` })
    }
    await page.reload()
    await result()
    expect(await page.evaluate('load()')).toEqual(['refused', 'refused', 'refused'])
  })
})

test("a new import map goes ahead of the scripts, with the page's nonce", async () => {
  const project = createApp({ 'main.js': `import('./a.js')`, 'a.js': 'console.log(1)' })
  await buildApp(project, { base: 'https://cdn.example/', html: { cspNonce: 'N' }, build: { integrity: true } })
  expect(project.read('dist/index.html')).toMatch(
    /<script type="importmap" nonce="N">\{"integrity":\{"https:\/\/cdn\.example\/assets\/a-[\w-]+\.js":"sha384-[^"]+"\}\}<\/script><script type="module"/,
  )
})

test('an import map that is not JSON is named', async () => {
  const page = htmlPage('<script type="importmap">{oops</script>')
  const project = createApp({ 'index.html': page, 'main.js': `import('./a.js')`, 'a.js': 'console.log(1)' })
  await expect(buildApp(project, { build: { integrity: true } })).rejects.toThrow(
    'The import map of "index.html" is not a JSON object, so the hashes of lazy chunks cannot be added to it.\nCorrect its JSON, or turn build.integrity off.',
  )
})
