import { defineConfig } from 'vitest/config'
import { bundleAsText } from './scripts/bundle-as-text.js'

export default defineConfig({
  plugins: [bundleAsText()],
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Files share a process, and with it one browser and the loaded package.
    isolate: false,
    maxWorkers: 2,
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 20_000, interval: 25 } },
    // The built package and the projects that tests write run in plain Node, as they do for users.
    server: { deps: { external: [/\/dist\//, /\/web-test-/] } },
  },
})
