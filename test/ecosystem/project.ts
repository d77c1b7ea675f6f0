import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { createProject, CHECKOUT } from '../support/project.ts'

export const FOLDER = join(CHECKOUT, 'test/ecosystem')
export const PACKAGES = join(FOLDER, 'node_modules')

/** A project that can import the third-party packages. Its own `node_modules` stays free for caches. */
export function createEcosystemProject(files = {}) {
  const project = createProject(files, { dir: 'ecosystem/app' })
  symlinkSync(PACKAGES, project.path('../node_modules'), 'junction')
  return project
}
