import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { currentResult, openPage } from '../../support/browser.ts'
import { rawRequest } from '../../support/http.ts'
import { CHECKOUT, createProject } from '../../support/project.ts'

const config = (banner) => `import serve from 'rollup-preset-web/serve'
export default {
  input: 'main.js',
  output: [{ file: 'dist/app.js', format: 'umd', banner: 'globalThis.banner = "${banner}";' }, { file: 'lib/app.cjs', format: 'cjs' }],
  plugins: [serve({ host: '127.0.0.1', port: 0 })],
}`

test('rollup -c -w: a broken first build, a page written by hand, and a config reload', async () => {
  const project = createProject({
    'rollup.config.js': config('one'),
    'index.html': `<meta http-equiv="Content-Security-Policy" content="script-src 'nonce-abc'"><script nonce="abc" src="dist/app.js"></script>`,
    'main.js': 'const = 1',
    '.env': 'SECRET',
  })
  const rollup = spawn(process.execPath, [join(CHECKOUT, 'node_modules/rollup/dist/bin/rollup'), '-c', '-w'], {
    cwd: project.root,
  })
  const exited = once(rollup, 'exit')
  onTestFinished(() => rollup.kill() && exited)
  let printed = ''
  for (const stream of [rollup.stdout, rollup.stderr]) stream.on('data', (text) => (printed += text))
  await expect.poll(() => printed).toContain('waiting for changes')
  const [url] = /http:\/\/[\d.:]+\//.exec(printed)

  const page = await openPage(url)
  await page.locator('vite-error-overlay .frame').getByText('const = 1').waitFor()
  project.write({ 'main.js': 'globalThis.result = globalThis.banner' })
  await expect.poll(() => currentResult(page)).toBe('one')
  expect(await page.locator('vite-error-overlay').count()).toBe(0)
  expect((await rawRequest(url, '/app.cjs')).text).toContain('globalThis.result')
  expect((await rawRequest(url, '/.env')).status).toBe(403)

  project.write({ 'rollup.config.js': config('two') })
  await expect.poll(() => currentResult(page)).toBe('two')
  expect(printed).not.toContain('in use')
})
