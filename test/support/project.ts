import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { onTestFinished, TestRunner } from 'vitest'

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url))

export const ON_WINDOWS = process.platform === 'win32'
export const ON_WINE = Boolean(process.env.TEST_ON_WINE)

/** A name without the characters that this system allows in none. */
export const allowedName = (name) => (ON_WINDOWS ? name.replace(/[<>:"|?*\\]/g, '_').replace(/[. ]$/, '_') : name)

/** Makes a link, or skips the test where none can be made: under Wine, and on Windows without the right to. */
export function symlink(target, path, type?: fs.symlink.Type) {
  const skip = () => TestRunner.getCurrentTest().context.skip('needs links')
  if (ON_WINE) skip()
  try {
    fs.symlinkSync(target, path, type)
  } catch (error) {
    if (ON_WINDOWS && error.code === 'EPERM') skip()
    throw error
  }
}

/**
 * Writes files (`null` deletes one) into a new folder that goes when the test ends. The project can import this
 * package and everything that is installed for it, or with `within` only the packages of that folder.
 */
export function createProject(
  files = {},
  { dir = 'app', within = ON_WINE ? join(CHECKOUT, '../projects') : undefined } = {},
) {
  const scratch = fs.realpathSync(fs.mkdtempSync(join(within ?? tmpdir(), 'web-test-')))
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }))
  if (!within) {
    fs.symlinkSync(join(CHECKOUT, 'node_modules'), join(scratch, 'node_modules'), 'junction')
    fs.mkdirSync(join(scratch, 'in/node_modules'), { recursive: true })
    fs.symlinkSync(CHECKOUT, join(scratch, 'in/node_modules/rollup-preset-web'), 'junction')
  }

  const root = join(scratch, 'in', allowedName(dir))
  const path = (name) => join(root, name)
  const project = {
    root,
    path,
    /** A file's module id, and its URL path on the dev server. */
    id: (name) => path(name).replaceAll(sep, '/'),
    fsUrl: (name) => `/@fs/${project.id(name).replace(/^\//, '')}`,
    read: (name) => fs.readFileSync(path(name), 'utf8'),
    exists: (name) => fs.existsSync(path(name)),
    /** The files below a folder, sorted, with forward slashes. */
    list: (folder = 'dist') =>
      fs
        .readdirSync(path(folder), { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => relative(path(folder), join(entry.parentPath, entry.name)).replaceAll('\\', '/'))
        .sort(),
    write(changes) {
      for (const [name, content] of Object.entries(changes)) {
        fs.mkdirSync(dirname(path(name)), { recursive: true })
        if (content === null) fs.rmSync(path(name), { recursive: true })
        else fs.writeFileSync(path(name), content)
      }
    },
    /** Copies a folder in, without what was installed or built there. */
    copy(folder) {
      const filter = (file) => !/(?:^|[\\/])(?:node_modules|dist)$/.test(relative(folder, file))
      fs.cpSync(folder, root, { recursive: true, filter })
      return project
    },
  }
  project.write({ 'package.json': '{"type":"module"}', ...files })
  return project
}

export const copyExample = (name) => createProject().copy(join(CHECKOUT, 'examples', name))
