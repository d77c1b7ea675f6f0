/** A bundler tells its plugins nothing of the config file, which is a source like any other. */
import { readFileSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { isFile, isInNodeModules, resolvePath } from '../utils/paths.ts'

const BUNDLER_CLI = /^(?:rollup|rolldown)$|rolldown[\\/]bin[\\/]/

/** The config file that the bundler's command line names, or else the script that calls the bundler. */
export function runningConfig(): string[] {
  const [, script, ...flags] = process.argv
  if (!script) return []
  if (!BUNDLER_CLI.test(basename(script)) && !BUNDLER_CLI.test(script)) return [resolvePath(script)]
  const named = flags.flatMap((flag, index) => {
    const match = /^(?:-\w*c|--config)(?:=(.+))?$/.exec(flag)
    return match ? [match[1] ?? flags[index + 1] ?? ''] : []
  })
  const usual = ['rollup', 'rolldown'].flatMap((name) =>
    ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'].map((extension) => `${name}.config.${extension}`),
  )
  return [...named, ...usual].map((file) => resolvePath(file)).filter(isFile)
}

const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*['"](\.\.?\/[^'"\n]+)['"]/g

const INPUT_OPTION = /\binput\s*:\s*(\[[^\]]*\]|\{[^}]*\}|['"][^'"\n]+['"])/g

/**
 * The files that a config seems to import, and to give its builds as input: a later build may not use our plugins, and
 * has not started. A match in a comment does no harm, as it only protects one more file.
 */
export function filesNamedBy(configs: string[]): string[] {
  const modules = new Set(configs.filter((file) => isFile(file) && !isInNodeModules(file)))
  const inputs: string[] = []
  for (const file of modules) {
    const code = readFileSync(file, 'utf8')
    for (const [, specifier] of code.matchAll(RELATIVE_IMPORT)) {
      const imported = ['', '.js', '.ts'].map((ending) => resolvePath(dirname(file), specifier + ending)).find(isFile)
      if (imported && !isInNodeModules(imported)) modules.add(imported)
    }
    for (const [, value] of code.matchAll(INPUT_OPTION)) {
      for (const [, path] of value.matchAll(/['"]([^'"\n]+)['"]/g)) inputs.push(resolvePath(path))
    }
  }
  return [...modules, ...inputs]
}
