import { randomUUID } from 'node:crypto'
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { isEsModuleFile } from '../utils/packages.ts'
import { foldersUp } from '../utils/paths.ts'
import { readText } from '../utils/text.ts'
import { ConfigReads } from './reads.ts'

export interface ImportedConfig {
  /** The default export, or what that gives if it is a function. */
  value: unknown
  /** The config file, the project's files that it imports, and those that it reads or looks for. */
  dependencies: string[]
}

/** Anything by which a config reaches other files of the project, CommonJS's globals, or a Vite that may be missing. */
const NEEDS_BUNDLING =
  /\b(?:from|import)\s*\(?\s*['"`](?:[./#]|vite['"`]|(?:node:)?fs\b)|\b(?:__dirname|__filename|require|module|exports)\b/

/** Writes code to the first folder that takes it. In the project, the imports that were not resolved can be found. */
function writeCode(code: string, near: string): string {
  const modules = [...foldersUp(near)].map((folder) => join(folder, 'node_modules')).find(existsSync)
  const folders = [...(modules ? [join(modules, '.rollup-web')] : []), near, tmpdir()]
  for (;;) {
    const file = join(folders.shift()!, `config-${randomUUID()}.mjs`)
    try {
      mkdirSync(dirname(file), { recursive: true })
      writeFileSync(file, code, { flag: 'wx', mode: 0o600 })
      return file
    } catch (error) {
      if (!folders.length) throw error
    }
  }
}

async function importCode(code: string, near: string): Promise<{ default?: unknown }> {
  const file = writeCode(code, near)
  try {
    return await import(pathToFileURL(file).href)
  } finally {
    rmSync(file, { force: true })
  }
}

async function importExport(file: string, reads: ConfigReads): Promise<{ exported: unknown; dependencies: string[] }> {
  const isModule = isEsModuleFile(file)
  // A plain module is imported as it is, which saves starting esbuild.
  if (isModule && /\.m?js$/.test(file) && !NEEDS_BUNDLING.test(readText(file))) {
    try {
      return { exported: (await import(`${pathToFileURL(file).href}?${randomUUID()}`)).default, dependencies: [file] }
    } catch (error) {
      // Bundling gives a syntax error its position, and copes with what Node cannot load.
      if (!(error instanceof SyntaxError) && !String((error as NodeJS.ErrnoException).code).startsWith('ERR_'))
        throw error
    }
  }
  // Rollup's CLI imports packages as Node does, and Vite does so only in an ES module.
  const requiresCommonJs = !isModule && !/^roll(?:up|down)\./.test(basename(file))
  const { code, dependencies } = await (
    await import('./bundle-config.ts')
  ).bundleConfig(file, requiresCommonJs, reads.key)
  const exported = (await importCode(code, dirname(file))).default as { __esModule?: boolean; default?: unknown }
  return { exported: exported?.__esModule ? exported.default : exported, dependencies }
}

/**
 * Evaluates a config file afresh, whether it is JavaScript or TypeScript, an ES module or CommonJS. If it exports a
 * function, that gets `argument`.
 */
export async function importConfig(file: string, argument: unknown): Promise<ImportedConfig> {
  const reads = new ConfigReads(file)
  try {
    const { exported, dependencies } = await importExport(file, reads)
    const value = await (typeof exported === 'function' ? exported(argument) : exported)
    return { value, dependencies: [...new Set([...dependencies, ...reads.files()])] }
  } finally {
    reads.close()
  }
}
