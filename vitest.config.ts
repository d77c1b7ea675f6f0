import { defineConfig } from 'vitest/config'
import { BaseSequencer, type TestSpecification } from 'vitest/node'
import { bundleAsText } from './scripts/bundle-as-text.js'
import { embeddedLibraries } from './scripts/embedded-libraries.js'

/** The folder of another Rollup to test with. Tests import it through the alias, and the package through a hook. */
const otherRollup = process.env.TEST_ROLLUP

/** Vitest starts with the largest files. These are short but take minutes, and at the end would leave a core idle. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isLong = ({ moduleId }: TestSpecification): number => Number(/rollup-versions|\/ecosystem\//.test(moduleId))
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a))
  }
}

export default defineConfig({
  plugins: [bundleAsText(), embeddedLibraries()],
  resolve: { alias: otherRollup ? [{ find: /^rollup$/, replacement: `${otherRollup}/dist/es/rollup.js` }] : [] },
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts', ...(otherRollup ? ['test/hosts/use-other-rollup.ts'] : [])],
    // Logs are compared as text, and CI or a terminal would turn colours on.
    env: { NO_COLOR: '1' },
    // Files share a process, and with it one browser and the loaded package.
    isolate: false,
    maxWorkers: 2,
    sequence: { sequencer: LongestFirst },
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 20_000, interval: 25 } },
    // The built package and the projects that tests write run in plain Node, as they do for users.
    server: { deps: { external: [/\/dist\//, /\/web-test-/] } },
  },
})
