import { expect, test } from 'vitest'
import { createApp } from '../support/app.ts'
import { openPage, resultOf } from '../support/browser.ts'
import { CLI, startCli, startNode } from '../support/cli.ts'
import { reporting } from '../support/samples.ts'

const packageOf = (name) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, version: '1.0.0' }),
  [`node_modules/${name}/index.js`]: `module.exports = '${name}'`,
})

const FILES = {
  ...packageOf('one'),
  ...packageOf('two'),
  'main.js': reporting(`import one from 'one'`, 'one'),
  // Writes half of the first file whose name matches, and dies there.
  'die.cjs': `const fs = require('node:fs')
    const { writeFileSync } = fs
    fs.writeFileSync = (file, data, ...rest) => {
      if (!new RegExp(process.env.DIE_AT).test(file)) return writeFileSync(file, data, ...rest)
      writeFileSync(file, data.slice(0, data.length / 2))
      process.kill(process.pid, 'SIGKILL')
    }
    require('node:module').syncBuiltinESMExports()`,
}

test('a kill while a bundle or the index is half written leaves a usable cache', async () => {
  const project = createApp(FILES)
  for (const DIE_AT of ['one.*\\.js$', '_metadata\\.json']) {
    const killed = startNode(project, ['--require', './die.cjs', CLI, 'optimize', '--force'], { DIE_AT })
    expect(await killed.exited, killed.output).not.toBe(0)
    const server = await startCli(project, ['dev'])
    expect(await resultOf(await openPage(server.url)), DIE_AT).toBe('one')
    server.child.kill('SIGKILL')
  }
})

test('two servers on one project both add a dependency, and leave a cache for a third', async () => {
  const project = createApp(FILES)
  const open = async () => {
    const server = await startCli(project, ['dev'])
    return { server, page: await openPage(server.url) }
  }
  const both = await Promise.all([open(), open()])
  for (const { page } of both) expect(await resultOf(page)).toBe('one')
  project.write({ 'main.js': reporting(`import one from 'one'; import two from 'two'`, 'one + two') })
  for (const { page } of both) await page.waitForFunction('globalThis.result === "onetwo"')
  for (const { server } of both) server.child.kill('SIGKILL')
  expect(await resultOf((await open()).page)).toBe('onetwo')
})
