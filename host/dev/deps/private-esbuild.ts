// esbuild keeps one child process for each loaded copy of its module, and `stop()` ends it for every user of that copy.
// Pre-bundling wants a process that it can tune and then stop to free its memory, and esbuild has no API for that. So
// this file loads a second copy past `require.cache`. test/package/internals.test.ts fails if that stops working.
import { createRequire } from 'node:module'

type Esbuild = typeof import('esbuild')

/** The process is short-lived, and collecting its garbage would take a fifth of its time. */
const GO_SETTINGS = { GOGC: 'off', GOMEMLIMIT: '1GiB' }

function loadCopy(): Esbuild {
  const require = createRequire(import.meta.url)
  const path = require.resolve('esbuild')
  const shared = require.cache[path]
  delete require.cache[path]
  const own = require(path)
  if (shared) require.cache[path] = shared
  else delete require.cache[path]
  return own
}

/** A copy of esbuild with a process of its own. Call its `stop()` when done. */
export function privateEsbuild(): Esbuild {
  const esbuild = loadCopy()
  // esbuild has no option for the environment of its process, but spawns it synchronously in `initialize`.
  const added = Object.entries(GO_SETTINGS).filter(([name]) => !(name in process.env))
  for (const [name, value] of added) process.env[name] = value
  try {
    void esbuild.initialize({})
  } finally {
    for (const [name] of added) delete process.env[name]
  }
  return esbuild
}
