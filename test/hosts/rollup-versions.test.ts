import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { startNode } from '../support/cli.ts'
import { CHECKOUT } from '../support/project.ts'
import { hostPackage, needsHostPackages } from './packages.ts'

needsHostPackages()

/** Rollup 5 needs Node 22. These packages hold it, and npm installs only the one that fits the machine. */
function node22() {
  const platform = process.platform.replace('win32', 'win')
  const candidates = ['node', 'node-bin'].map((prefix) =>
    hostPackage(`${prefix}-${platform}-${process.arch}/bin/node${platform === 'win' ? '.exe' : ''}`),
  )
  const found = candidates.find((file) => existsSync(file))
  if (!found) throw new Error(`test/hosts/package.json lists no Node 22 for ${process.platform} on ${process.arch}.`)
  return found
}

/** Tests in which no Rollup runs, or only the main suite's. */
const LEFT_OUT = ['**/dev.test.ts', '**/hot.test.ts', '**/properties.test.ts', '**/server.test.ts', '**/react.test.ts']

test.each([
  ['4.40', () => process.execPath],
  ['5', node22],
])('the plugin tests pass on Rollup %s', { timeout: 600_000 }, async (version, node) => {
  const vitest = [join(CHECKOUT, 'node_modules/vitest/vitest.mjs'), 'run', 'test/plugins', '--maxWorkers=1']
  const env = { TEST_ROLLUP: hostPackage(`rollup-${version}`), TEST_MODES: 'build' }
  const excluded = LEFT_OUT.map((pattern) => `--exclude=${pattern}`)
  const running = startNode({ root: CHECKOUT }, [...vitest, ...excluded], env, node())
  expect(await running.exited, running.output).toBe(0)
  expect(running.output).toMatch(/Tests +\d{3,} passed/)
})
