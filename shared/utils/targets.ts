import { toArray } from './objects.ts'

/** Browsers and language levels in esbuild's notation, or a name for a list of them. `false` lowers nothing. */
export type Target = string | string[] | false

export const DEFAULT_TARGET = 'baseline-widely-available'

const NAMED_TARGETS: Record<string, string[]> = {
  [DEFAULT_TARGET]: ['chrome111', 'edge111', 'firefox114', 'safari16.4', 'ios16.4'],
  modules: ['es2020', 'chrome87', 'edge88', 'firefox78', 'safari14'],
}

/** A target as a plain list, which is empty if there is nothing to lower for. */
export const listTargets = (target: Target = DEFAULT_TARGET): string[] =>
  toArray(target || [])
    .flatMap((names) => names.split(','))
    .map((name) => name.trim().toLowerCase())
    .flatMap((name) => NAMED_TARGETS[name] ?? (name === 'es6' ? 'es2015' : name))
    .filter((name) => name !== 'esnext')

/** `safari16.4` is the engine `safari` with the version `[16, 4]`. */
export function parseTarget(name: string): { engine: string; version: number[] } {
  const [, engine, version] = /^(\D*)(.*)$/s.exec(name)!
  return { engine, version: version.split('.').map(Number) }
}
