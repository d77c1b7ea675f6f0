import { join } from 'node:path'
import { beforeAll } from 'vitest'
import { INSTALL_TIMEOUT, installPackages } from '../support/install.ts'
import { CHECKOUT } from '../support/project.ts'

const FOLDER = join(CHECKOUT, 'test/hosts')

/** The path of something in a package of this folder's package.json. */
export const hostPackage = (path) => join(FOLDER, 'node_modules', path)

/** Call this in a test file that uses those packages. */
export const needsHostPackages = () => beforeAll(() => installPackages(FOLDER), INSTALL_TIMEOUT)
