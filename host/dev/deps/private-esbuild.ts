// esbuild keeps one child process for each loaded copy of its module, and `stop()` ends it for every user of that copy.
// Pre-bundling wants a process that it can tune and then stop to free its memory, and esbuild has no API for that. So
// this file loads a second copy past `require.cache`. test/package/internals.test.ts fails if that stops working.
import { createRequire } from 'node:module'
import { totalmem } from 'node:os'

type Esbuild = typeof import('esbuild')

const GIB = 2 ** 30

/**
 * The process is short-lived, and collecting its garbage would take a fifth of its time, so it collects only near a
 * limit. Above that it would do little else, and the packages of a large app need more than 1 GiB.
 */
function goSettings(): Record<string, string> {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity)
  return { GOGC: 'off', GOMEMLIMIT: String(Math.floor(Math.min(Math.max(memory / 4, GIB), 3 * GIB))) }
}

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
  const added = Object.entries(goSettings()).filter(([name]) => !(name in process.env))
  for (const [name, value] of added) process.env[name] = value
  try {
    void esbuild.initialize({})
  } finally {
    for (const [name] of added) delete process.env[name]
  }
  return esbuild
}
