import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll } from 'vitest'
import { INSTALL_TIMEOUT, installPackages } from '../support/install.ts'
import { CHECKOUT } from '../support/project.ts'

const FOLDER = join(CHECKOUT, 'test/hosts')

/** The path of something in a package of this folder's package.json. */
export const hostPackage = (path) => join(FOLDER, 'node_modules', path)

/** Call this in a test file that uses those packages. */
export const needsHostPackages = () => beforeAll(() => installPackages(FOLDER), INSTALL_TIMEOUT)

/** Rollup 5 needs Node 22. These packages hold it, and npm installs only the one that fits the machine. */
export function node22() {
  const platform = process.platform.replace('win32', 'win')
  const candidates = ['node', 'node-bin'].map((prefix) =>
    hostPackage(`${prefix}-${platform}-${process.arch}/bin/node${platform === 'win' ? '.exe' : ''}`),
  )
  const found = candidates.find((file) => existsSync(file))
  if (!found) throw new Error(`test/hosts/package.json lists no Node 22 for ${process.platform} on ${process.arch}.`)
  return found
}
