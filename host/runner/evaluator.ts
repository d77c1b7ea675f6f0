import type { ModuleEvaluator, ModuleRunnerContext } from './types.ts'

/** The name of the exports in a transformed module. */
export const ssrModuleExportsKey = '__vite_ssr_exports__'
/** What a transformed module calls for an import. */
export const ssrImportKey = '__vite_ssr_import__'
/** What a transformed module calls for `import()`. */
export const ssrDynamicImportKey = '__vite_ssr_dynamic_import__'
/** What a transformed module calls for `export *`. */
export const ssrExportAllKey = '__vite_ssr_exportAll__'
/** What a transformed module calls to export a name. */
export const ssrExportNameKey = '__vite_ssr_exportName__'
/** The name of `import.meta` in a transformed module. */
export const ssrImportMetaKey = '__vite_ssr_import_meta__'
/** Vite's bundled dev mode uses it. No code of our server does. */
export const ssrRolldownRuntimeKey = '__rolldown_runtime__'

/** Runs modules in the runner's own realm, with `new Function` and `import()`. */
export class ESModulesEvaluator implements ModuleEvaluator {
  /** The language puts the parameters and the opening brace on a line each. */
  readonly startOffset: number = 2

  async runInlinedModule(context: ModuleRunnerContext, code: string): Promise<any> {
    new Function(...Object.keys(context), `"use strict";${code}`)(...Object.values(context))
  }

  runExternalModule(file: string): Promise<any> {
    return import(/* @vite-ignore */ file)
  }
}
