// A plugin is not told which config file lists it, so that is read from the bundler's command line.
import { createRequire } from 'node:module'
import { attempt } from '../utils/errors.ts'
import { isFile, resolvePath, toPosix } from '../utils/paths.ts'

/** In the order in which each tool tries them. */
const DEFAULT_CONFIGS: Record<string, string[]> = {
  rollup: ['mjs', 'cjs', 'ts', 'js'],
  rolldown: ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'],
}

const toolOf = (script = ''): string | undefined =>
  /\/(rollup|rolldown)(?:\.[cm]?js|\/bin\/cli\.m?js)?$/.exec(toPosix(script))?.[1]

/** The flags as both tools read them: `--name=value`, `--name value`, `--name`, and `-abc value` for `-a -b -c value`. */
function parseFlags(words: string[]): Record<string, string | boolean> {
  const flags: Record<string, string | boolean> = Object.create(null)
  for (const [index, word] of words.entries()) {
    const [, dashes, name, stated] = /^(--?)([^=]+)(?:=(.*))?$/s.exec(word) ?? []
    if (!name) continue
    const names = dashes === '-' ? [...name] : [name]
    for (const each of names) flags[each] = true
    const next = words[index + 1]
    if (name.startsWith('no-')) flags[name.slice(3)] = false
    else flags[names.at(-1)!] = stated ?? (next && !next.startsWith('-') ? next : true)
  }
  return flags
}

export function configFileOfCommand([, script, ...words] = process.argv): string | undefined {
  const tool = toolOf(script)
  const { c, config = c } = parseFlags(words)
  if (!tool || !config) return undefined
  if (config === true)
    return DEFAULT_CONFIGS[tool].map((ending) => resolvePath(`${tool}.config.${ending}`)).find(isFile)
  if (!config.startsWith('node:')) return resolvePath(config)
  const { resolve } = createRequire(resolvePath('package.json'))
  const name = config.slice('node:'.length)
  const file = attempt(() => resolve(`rollup-config-${name}`)) ?? attempt(() => resolve(name))
  return file && toPosix(file)
}

/** What a config that is a function gets of the command line: the flags that are its own, such as `--configDebug`. */
export function configFlagsOfCommand([, script, ...words] = process.argv): Record<string, unknown> {
  const own = Object.entries(toolOf(script) ? parseFlags(words) : {}).filter(([name]) => /^config./.test(name))
  return Object.fromEntries(
    own.map(([name, value]) => [
      name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase()),
      typeof value === 'string' && /^-?\d+(?:\.\d+)?$/.test(value) ? Number(value) : value,
    ]),
  )
}
