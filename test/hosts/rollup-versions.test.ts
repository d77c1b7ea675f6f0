import { join } from 'node:path'
import { expect, test } from 'vitest'
import { startNode } from '../support/cli.ts'
import { CHECKOUT } from '../support/project.ts'
import { hostPackage, needsHostPackages, node22 } from './packages.ts'

needsHostPackages()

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
