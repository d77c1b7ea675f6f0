import { randomUUID } from 'node:crypto'
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { foldersUp } from '../../shared/utils/paths.ts'
import { readText } from '../../shared/utils/text.ts'

export interface ImportedConfig {
  exported: unknown
  /** The config file and the project's files that it imports. */
  dependencies: string[]
}

/** Anything by which a config reaches other files of the project, CommonJS's globals, or a Vite that may be missing. */
const NEEDS_BUNDLING =
  /\b(?:from|import)\s*\(?\s*['"`](?:[./#]|vite['"`])|\b(?:__dirname|__filename|require|module|exports)\b/

/** Imports code from a file in the project, where its own imports resolve. */
async function importCode(code: string, near: string): Promise<{ default?: unknown }> {
  const modules = [...foldersUp(near)]
    .map((folder) => join(folder, 'node_modules'))
    .find((folder) => existsSync(folder))
  const folder = modules ? join(modules, '.rollup-web') : near
  const file = join(folder, `config-${randomUUID()}.mjs`)
  mkdirSync(folder, { recursive: true })
  writeFileSync(file, code)
  try {
    return await import(pathToFileURL(file).href)
  } finally {
    rmSync(file, { force: true })
  }
}

/** Evaluates a config file afresh, whether it is JavaScript or TypeScript, an ES module or CommonJS. */
export async function importConfig(file: string): Promise<ImportedConfig> {
  // A plain module is imported as it is, which saves starting esbuild.
  if (/\.m?js$/.test(file) && !NEEDS_BUNDLING.test(readText(file))) {
    try {
      return { exported: (await import(`${pathToFileURL(file).href}?${randomUUID()}`)).default, dependencies: [file] }
    } catch (error) {
      // Bundling gives a syntax error its position, and copes with what Node cannot load.
      if (!(error instanceof SyntaxError) && !String((error as NodeJS.ErrnoException).code).startsWith('ERR_'))
        throw error
    }
  }
  const { code, dependencies } = await (await import('./bundle-config.ts')).bundleConfig(file)
  const exported = (await importCode(code, dirname(file))).default as { __esModule?: boolean; default?: unknown }
  return { exported: exported?.__esModule ? exported.default : exported, dependencies }
}
