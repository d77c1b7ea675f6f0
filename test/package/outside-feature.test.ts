import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { currentResult, openPage, resultOf } from '../support/browser.ts'
import { CLI, ROLLUP_CLI, runNode, startCli, succeed } from '../support/cli.ts'
import { CHECKOUT, createProject } from '../support/project.ts'
import { htmlPage } from '../support/samples.ts'
import { serveFolder } from '../support/static-server.ts'

/** The files of the tutorial, installed as a package. */
const TUTORIAL = Object.fromEntries(
  [
    ...readFileSync(join(CHECKOUT, 'docs/writing-a-feature.md'), 'utf8').matchAll(/^```js\n\/\/ (\S+)\n([^]*?)^```/gm),
  ].map(([, name, code]) => [`node_modules/rollup-plugin-poster/${name}`, code]),
)

const createUser = (plugins, imports = '') =>
  createProject({
    ...TUTORIAL,
    'node_modules/rollup-plugin-poster/package.json':
      '{"name":"rollup-plugin-poster","type":"module","exports":"./index.js"}',
    'index.html': htmlPage(),
    'a.poster': 'Tea & <cake>',
    'main.js': `import url from './a.poster'
fetch(url).then(async (response) => {
  const text = new DOMParser().parseFromString(await response.text(), 'image/svg+xml').querySelector('text')
  globalThis.result = [url.split(':')[0], text.getAttribute('fill'), text.textContent]
})`,
    'rollup.config.js': `import web from 'rollup-preset-web'
import html from 'rollup-preset-web/html'
import { poster, posterDev } from 'rollup-plugin-poster'
${imports}
export default { input: 'index.html', output: { dir: 'dist' }, plugins: [${plugins}] }`,
  })

test.each(['web()', 'html()'])("the tutorial's feature builds and serves beside %s", async (other) => {
  const project = createUser(`${other}, poster({ color: 'teal' })`)
  await succeed(project, [ROLLUP_CLI, '-c'])
  const built = await openPage(await serveFolder(project.path('dist')))
  expect(await resultOf(built)).toEqual(['http', 'teal', 'Tea & <cake>'])

  const page = await openPage((await startCli(project, ['dev'])).url)
  expect(await resultOf(page)).toEqual(['data', 'teal', 'Tea & <cake>'])
  project.write({ 'a.poster': 'Coffee' })
  await expect.poll(() => currentResult(page)).toEqual(['data', 'teal', 'Coffee'])
})

test('its options are checked', async () => {
  const { status, output } = await runNode(createUser(`poster({ colour: 'teal' })`), [CLI, 'build'])
  expect([status, output]).toEqual([1, expect.stringContaining('Did you mean "color"?')])
})

test('its adapter alone warns in a build', async () => {
  expect(await succeed(createUser('web(), posterDev()'), [ROLLUP_CLI, '-c'])).toContain(
    'posterDev() is for the dev server',
  )
})

test("a feature with the name of one of the preset's stays itself", async () => {
  const own = `import { defineFeature } from 'rollup-preset-web'
const json = defineFeature({ name: 'json', rules: {}, build: () => ({ name: 'own', buildStart: () => console.log('own ran') }) })`
  expect(await succeed(createUser('web(), poster(), json()', own), [ROLLUP_CLI, '-c'])).toContain('own ran')
})
