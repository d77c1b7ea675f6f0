import { join } from 'node:path'
import { expect, test } from 'vitest'
import { openPage } from '../support/browser.ts'
import { CLI, ROLLUP_CLI, startCli, succeed } from '../support/cli.ts'
import { CHECKOUT, copyExample } from '../support/project.ts'
import { serveFolder } from '../support/static-server.ts'

const cornerOfLastCanvas = (page) =>
  page.evaluate(() => [
    ...[...document.querySelectorAll('canvas')].at(-1).getContext('2d').getImageData(0, 0, 1, 1).data,
  ])

async function expectAtlas(url, mode) {
  const page = await openPage(url)
  await expect.poll(() => page.locator('button').allTextContents()).toEqual(['Ember', 'Glacier', 'Moss'])
  expect(await page.title()).toBe('Fractal atlas')
  expect(await page.textContent('footer')).toContain(`in ${mode} mode`)
  expect(
    await page.evaluate(() => [
      document.querySelector('img').naturalWidth > 0,
      getComputedStyle(document.querySelector('figure')).backgroundColor,
    ]),
  ).toEqual([true, 'rgb(24, 27, 37)'])
  await expect.poll(async () => (await cornerOfLastCanvas(page))[3]).toBe(255)
  const before = await cornerOfLastCanvas(page)
  await page.click('text=Moss')
  await expect.poll(() => cornerOfLastCanvas(page)).not.toEqual(before)
  expect(page.errors).toEqual([])
}

test.each([
  ['stock Rollup', [ROLLUP_CLI, '-c', 'rollup.config.ts', '--configPlugin', join(CHECKOUT, 'dist/transpile.js')]],
  ['Rolldown', [CLI, 'build', '--bundler', 'rolldown']],
])('it builds with %s', async (_name, args) => {
  const project = copyExample('vanilla')
  await succeed(project, args)
  await expectAtlas(await serveFolder(project.path('dist')), 'production')
})

test('it runs in dev', async () => {
  await expectAtlas((await startCli(copyExample('vanilla'), ['dev'])).url, 'development')
})

test.each(['vanilla', 'react'])('the %s example type-checks with the client types', async (name) => {
  expect(await succeed(copyExample(name), [join(CHECKOUT, 'node_modules/typescript/bin/tsc')])).toBe('')
})
