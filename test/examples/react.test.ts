import { expect, test } from 'vitest'
import { openPage } from '../support/browser.ts'
import { CLI, startCli, succeed } from '../support/cli.ts'
import { copyExample } from '../support/project.ts'

test('state lasts through an edit, a syntax error and the fix', async () => {
  const project = copyExample('react')
  const page = await openPage((await startCli(project, ['dev'])).url)
  const source = project.read('src/App.tsx')
  const overlays = () => page.locator('vite-error-overlay').count()
  await page.click('button')

  project.write({ 'src/App.tsx': source.replace('Count:', 'Clicks:') })
  await expect.poll(() => page.textContent('button')).toBe('Clicks: 1')

  project.write({ 'src/App.tsx': source.replace('</main>', '</oops>') })
  await expect.poll(overlays).toBe(1)

  project.write({ 'src/App.tsx': source.replace('Count:', 'Fixed:') })
  await expect.poll(() => page.textContent('button')).toBe('Fixed: 1')
  expect(await overlays()).toBe(0)
})

test('it builds without the refresh runtime', async () => {
  const project = copyExample('react')
  await succeed(project, [CLI, 'build'])
  const page = await openPage((await startCli(project, ['preview'])).url)
  await page.click('button')
  expect(await page.textContent('button')).toBe('Count: 1')
  expect(
    project
      .list()
      .map((name) => project.read(`dist/${name}`))
      .join(),
  ).not.toMatch(/RefreshReg|react-refresh/)
})
