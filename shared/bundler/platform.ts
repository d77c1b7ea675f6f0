import { isBuiltin } from 'node:module'
import type { NormalizedOutputOptions, OutputChunk } from 'rollup'
import { outputFolder } from '../files/output-url.ts'
import { problem } from '../utils/errors.ts'
import { findPackage } from '../utils/packages.ts'
import { resolvePath } from '../utils/paths.ts'

/** Packages for browsers have these names too. */
const HAS_BROWSER_TWIN = /^(?:assert|buffer|events|process|punycode|querystring|stream|string_decoder|url|util)$/

function isCommand(file: string, root: string): boolean {
  const { folder = root, manifest } = findPackage(root) ?? {}
  const commands = typeof manifest?.bin === 'string' ? [manifest.bin] : Object.values(manifest?.bin ?? {})
  return commands.some((command) => resolvePath(folder, String(command)) === file)
}

/** The `main` of package.json is for Node or for those who import the package. An app may name its bundle there too. */
export function isPackageMain(chunk: OutputChunk, output: NormalizedOutputOptions, root = '.'): boolean {
  const found = findPackage(resolvePath(root))
  const main = found?.manifest.main
  return (
    typeof main === 'string' && resolvePath(found!.folder, main) === resolvePath(outputFolder(output), chunk.fileName)
  )
}

/** What shows that a chunk is a program for Node, as the end of a sentence about it. */
export function signOfNode(chunk: OutputChunk, output: NormalizedOutputOptions, root = '.'): string | undefined {
  if (/^#!.*\bnode\b/.test(chunk.code)) return 'starts with a #! line for Node'
  const builtin = chunk.imports.find((name) => isBuiltin(name) && !HAS_BROWSER_TWIN.test(name))
  if (builtin) return `imports "${builtin}"`
  const file = resolvePath(outputFolder(output), chunk.fileName)
  return chunk.isEntry && isCommand(file, resolvePath(root)) ? 'is a "bin" of package.json' : undefined
}

export const missingPlatform = (chunk: OutputChunk, sign: string, effect: string, otherwise = ''): Error =>
  problem({
    code: 'MISSING_PLATFORM',
    cause: `${chunk.fileName} ${sign}, but it is built for browsers: ${effect}.`,
    remedy:
      `Give web(), or any one of its plugins, the option platform: 'node'. If it is for browsers, say platform: 'browser'. ${otherwise}`.trimEnd(),
  })
