import { exec } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { promisify } from 'node:util'

/** The time limit for a hook that calls `installPackages`. */
export const INSTALL_TIMEOUT = 300_000

/** Test files run side by side, so one installs while the others wait. A lock that outlived its run is taken over. */
async function acquire(lock) {
  while (!mkdirSync(lock, { recursive: true })) {
    const since = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now()
    if (Date.now() - since > INSTALL_TIMEOUT / 2) rmSync(lock, { recursive: true, force: true })
    else await setTimeout(200)
  }
}

/** Runs `npm ci` in a test folder with a lockfile of its own, unless that lockfile is what was installed last. */
export async function installPackages(folder) {
  const stamp = join(folder, 'node_modules/.installed')
  const wanted = createHash('sha256')
    .update(readFileSync(join(folder, 'package-lock.json')))
    .digest('hex')
  const isCurrent = () => existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted
  if (isCurrent()) return
  const lock = join(folder, 'installing.local')
  await acquire(lock)
  try {
    if (isCurrent()) return
    await promisify(exec)('npm ci --include=dev --prefer-offline --no-audit --no-fund', { cwd: folder })
    writeFileSync(stamp, wanted)
  } finally {
    rmSync(lock, { recursive: true, force: true })
  }
}
