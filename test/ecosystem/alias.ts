import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { afterAll, beforeAll } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import { INSTALL_TIMEOUT, installPackages } from '../support/install.ts'
import { CHECKOUT, createProject } from '../support/project.ts'
import { FOLDER, PACKAGES } from './project.ts'

const LEFT_OUT = ['vite', 'rolldown', '@rolldown/binding', '.bin']

/** Node follows symbolic links, and would find the real Vite beside their targets. */
function hardLink(from, to, name = '') {
  if (LEFT_OUT.some((left) => name === left || (left.startsWith('@') && name.startsWith(left)))) return
  fs.mkdirSync(to, { recursive: true })
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)]
    if (entry.isDirectory()) hardLink(source, target, name ? `${name}/${entry.name}` : entry.name)
    else if (entry.isFile()) {
      try {
        fs.linkSync(source, target)
      } catch {
        // Another disk.
        fs.copyFileSync(source, target)
      }
    }
  }
}

/** Lays out the third-party packages as an alias does: this package is `vite`, and there is no Vite and no Rolldown. */
export function useAlias() {
  const folder = join(fs.realpathSync(tmpdir()), `web-test-alias-${crypto.randomUUID()}`)
  const own = join(folder, 'node_modules/vite')

  beforeAll(async () => {
    await installPackages(FOLDER)
    hardLink(PACKAGES, dirname(own))
    // `server.fs` allows the workspace, and with it the packages.
    fs.writeFileSync(join(folder, 'package.json'), '{ "workspaces": ["*/in/app"] }')
    for (const name of [...manifest.files, 'package.json']) {
      fs.cpSync(join(CHECKOUT, name), join(own, name), { recursive: true })
    }
    for (const name of [...Object.keys(manifest.dependencies), 'rollup', 'sass']) {
      const link = join(own, 'node_modules', name)
      fs.mkdirSync(dirname(link), { recursive: true })
      fs.symlinkSync(join(CHECKOUT, 'node_modules', name), link, 'junction')
    }
  }, INSTALL_TIMEOUT)
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }))

  return {
    cli: join(own, 'dist/cli.js'),
    packagePath: (path) => join(dirname(own), path),
    createProject: (files) => createProject(files, { within: folder }),
  }
}
