import type { CompilerOptions } from '../../shared/resolver/tsconfigs.ts'
import { withoutUndefined } from '../../shared/utils/objects.ts'
import type { TranspileOptions } from './options.ts'

export type Language = 'js' | 'jsx' | 'ts' | 'tsx'

export interface JsxSettings {
  runtime: 'classic' | 'automatic'
  importSource?: string
  pragma?: string
  pragmaFrag?: string
  development?: boolean
  pure?: boolean
  refresh?: unknown
}

/** How one file is compiled: the options, over its tsconfig. */
export interface Settings {
  language: Language
  jsx: JsxSettings | 'preserve'
  legacyDecorators: boolean
  decoratorMetadata: boolean
  defineClassFields: boolean
  keepsUnusedImports: boolean
}

export function languageOf(extension: string, { loader }: TranspileOptions): Language {
  if (loader === 'jsx' || loader === 'tsx' || loader === 'ts') return loader
  return extension.includes('t') ? (extension.endsWith('x') ? 'tsx' : 'ts') : 'jsx'
}

function jsxSettings(options: TranspileOptions, compiler: CompilerOptions): Settings['jsx'] {
  const oxcJsx = options.oxc?.jsx
  if (options.jsx === 'preserve' || oxcJsx === 'preserve') return 'preserve'
  const pragma = oxcJsx?.pragma ?? options.jsxFactory ?? compiler.jsxFactory
  const importSource = options.jsxImportSource ?? compiler.jsxImportSource
  // A tsconfig's "preserve" means that the bundler compiles JSX, and that is us.
  const classicByTsconfig = compiler.jsx === 'react' || (Boolean(pragma) && !compiler.jsx?.startsWith('react-jsx'))
  const isClassic = options.jsx ? options.jsx === 'transform' : Boolean(options.jsxFactory) || classicByTsconfig
  const { runtime = isClassic ? 'classic' : 'automatic', ...overrides } = withoutUndefined(oxcJsx)
  const byRuntime =
    runtime === 'classic'
      ? { pragma, pragmaFrag: options.jsxFragment ?? compiler.jsxFragmentFactory }
      : { importSource, development: options.jsxDev }
  return { runtime, pure: !options.jsxSideEffects, ...byRuntime, ...overrides }
}

function definesClassFields({ useDefineForClassFields, target }: CompilerOptions): boolean {
  return useDefineForClassFields ?? (!target || /^es(?:next|202[2-9]|20[3-9]\d)$/i.test(target))
}

export function settingsFor(language: Language, options: TranspileOptions, fromFile: CompilerOptions): Settings {
  const raw = typeof options.tsconfigRaw === 'string' ? JSON.parse(options.tsconfigRaw) : options.tsconfigRaw
  const compiler: CompilerOptions = { ...fromFile, ...raw?.compilerOptions }
  return {
    language,
    jsx: jsxSettings(options, compiler),
    legacyDecorators: Boolean(
      compiler.experimentalDecorators || (options.oxc?.decorator as { legacy?: boolean })?.legacy,
    ),
    decoratorMetadata: Boolean(compiler.emitDecoratorMetadata),
    defineClassFields: !language.startsWith('ts') || definesClassFields(compiler),
    keepsUnusedImports: Boolean(compiler.verbatimModuleSyntax || compiler.preserveValueImports),
  }
}
