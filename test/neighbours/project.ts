import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll } from 'vitest'
import { INSTALL_TIMEOUT, installPackages } from '../support/install.ts'
import { CHECKOUT, createProject } from '../support/project.ts'

const FOLDER = join(CHECKOUT, 'test/neighbours')

/** Call this in a test file that uses the Rollup plugins of this folder's package.json. */
export const needsNeighbours = () => beforeAll(() => installPackages(FOLDER), INSTALL_TIMEOUT)

/** A project that can import those plugins. Its own `node_modules` stays free for the packages that a test writes. */
export function createNeighbourProject(files = {}) {
  const project = createProject(files, { dir: 'neighbours/app' })
  symlinkSync(join(FOLDER, 'node_modules'), project.path('../node_modules'), 'junction')
  return project
}
