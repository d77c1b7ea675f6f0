import type { TransformFailure, TransformOptions } from 'esbuild'
import { problem } from '../../shared/utils/errors.ts'
import { lazyRequire } from '../../shared/utils/lazy.ts'
import { ESBUILD_ONLY, type TranspileOptions } from './options.ts'
import type { Settings } from './settings.ts'
import { SYNTAX_REMEDY, type Compiled } from './with-oxc.ts'

export const esbuild = lazyRequire<typeof import('esbuild')>('esbuild')

const DECORATOR = /(?:^|[{};=]|\*\/|\bexport|\bdefault)[ \t]*@[\w$(]/m
/** An `accessor` field belongs to decorators, and is lowered with them. */
const ACCESSOR = /(?:^|[{};]|\*\/|\b(?:static|private|protected|public|override))[ \t]*accessor[ \t]+[#\w$]/m
const CLASS = /\bclass\s/

const esbuildOnly = (options: TranspileOptions): TransformOptions =>
  Object.fromEntries(Object.entries(options).filter(([name, value]) => name in ESBUILD_ONLY && value !== undefined))

export const hasEsbuildOptions = (options: TranspileOptions): boolean => Object.keys(esbuildOnly(options)).length > 0

/** Oxc cannot lower standard decorators, and has no equal of some options. Only Oxc writes decorator metadata. */
export function needsEsbuild(source: string, settings: Settings, options: TranspileOptions): boolean {
  if (source.includes('accessor') && ACCESSOR.test(source) && !settings.decoratorMetadata) return true
  if (settings.jsx !== 'preserve' && settings.jsx.refresh && settings.language.endsWith('x') && !DECORATOR.test(source))
    return false
  if (settings.decoratorMetadata && DECORATOR.test(source)) return false
  return (
    hasEsbuildOptions(options) ||
    (CLASS.test(source) && (!settings.defineClassFields || (!settings.legacyDecorators && DECORATOR.test(source))))
  )
}

function jsxOptions({ jsx }: Settings): TransformOptions {
  if (jsx === 'preserve') return { jsx }
  const { runtime, pragma, pragmaFrag, importSource, development, pure } = jsx
  return runtime === 'classic'
    ? { jsx: 'transform', jsxFactory: pragma, jsxFragment: pragmaFrag, jsxSideEffects: !pure }
    : { jsx: 'automatic', jsxImportSource: importSource, jsxDev: development, jsxSideEffects: !pure }
}

export async function compileWithEsbuild(
  source: string,
  file: string,
  settings: Settings,
  options: TranspileOptions,
): Promise<Compiled> {
  const compilerOptions = {
    experimentalDecorators: settings.legacyDecorators,
    useDefineForClassFields: settings.defineClassFields,
    verbatimModuleSyntax: settings.keepsUnusedImports,
  }
  try {
    const { code, map } = await esbuild().transform(source, {
      ...esbuildOnly(options),
      ...jsxOptions(settings),
      supported: {
        decorators: false,
        'dynamic-import': true,
        'import-meta': true,
        'import-attributes': true,
        ...options.supported,
      },
      loader: settings.language,
      sourcefile: file,
      sourcemap: options.sourcemap ?? true,
      charset: 'utf8',
      tsconfigRaw: { compilerOptions },
    })
    return { code, map: map || undefined }
  } catch (error) {
    const [first] = (error as TransformFailure).errors ?? []
    if (!first?.location) throw error
    const { line, column, lineText } = first.location
    const at = { line, column: Buffer.from(lineText).toString('utf8', 0, column).length }
    throw problem({
      code: 'TRANSPILE_SYNTAX',
      file,
      source,
      at,
      cause: `${first.text}.`,
      remedy: first.notes[0]?.text || SYNTAX_REMEDY,
    })
  }
}
