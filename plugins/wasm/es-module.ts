import type { PluginContext } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import { HOLD_MESSAGES } from '../../shared/files/hold-messages.ts'
import { isIdentifierName } from '../../shared/syntax/parse.ts'
import { problem } from '../../shared/utils/errors.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { shortHash } from '../../shared/utils/hash.ts'
import { relativePath } from '../../shared/utils/paths.ts'

/** Code that gives a file's bytes or URL. */
export interface WasmSource {
  code: string
  /** Whether the code gives the bytes, and not a URL. */
  isInline: boolean
}

/** Chromium compiles no more than this synchronously in a page. */
const MAX_SYNCHRONOUS_BYTES = 8 * 2 ** 20

/** Engines supply these imports themselves, when asked to. */
const BUILTIN_MODULES = ['wasm:js-string', 'wasm:js/string-constants']
const COMPILE_OPTIONS = '{ builtins: ["js-string"], importedStringConstants: "wasm:js/string-constants" }'

const exportName = (name: string): string => (isIdentifierName(name) ? name : jsString(name))

/** Code for a file's place in the runtime's `exportsByFile`. */
const exportsOf = (file: string, root: string): string =>
  `exportsByFile[${jsString(shortHash(relativePath(root, file)))}]`

async function compile(file: string, content: Buffer): Promise<WebAssembly.Module> {
  try {
    return await WebAssembly.compile(content as Uint8Array<ArrayBuffer>)
  } catch (error) {
    throw problem({
      code: 'WASM_INVALID',
      file,
      cause: `Node cannot read this WebAssembly file: ${(error as Error).message.replace(/^WebAssembly\.compile\(\): /, '')}.`,
      remedy: 'Rebuild the file, or import it with ?init if it uses features that this version of Node lacks.',
    })
  }
}

/** The import statements for what the file needs, and its import object. */
async function linkImports(
  context: PluginContext,
  file: string,
  module: WebAssembly.Module,
  root: string,
): Promise<{ statements: string[]; importObject: string }> {
  const needed = WebAssembly.Module.imports(module).filter((each) => !BUILTIN_MODULES.includes(each.module))
  const statements: string[] = []
  const members: string[] = []
  for (const from of new Set(needed.map((each) => each.module))) {
    const resolved = await context.resolve(from, file)
    if (!resolved) {
      throw problem({
        code: 'WASM_UNRESOLVED_IMPORT',
        file,
        cause: `The file imports from "${from}", which is no module that can be found.`,
        remedy: 'Import the file with ?init, and pass its imports to the function that this gives.',
      })
    }
    const names = [...new Set(needed.filter((each) => each.module === from).map(({ name }) => name))]
    const local = (index: number): string => `import${statements.length}_${index}`
    const path = pathOf(resolved.id)
    const linked = (name: string, index: number): string =>
      /\.wasm$/i.test(path) ? `${exportsOf(path, root)}?.[${jsString(name)}] ?? ${local(index)}` : local(index)
    members.push(
      `[${jsString(from)}]: { ${names.map((name, index) => `[${jsString(name)}]: ${linked(name, index)}`)} }`,
    )
    statements.push(
      `import { ${names.map((name, index) => `${exportName(name)} as ${local(index)}`)} } from ${jsString(from)};`,
    )
  }
  return { statements, importObject: `{ ${members.join(', ')} }` }
}

/** A module that imports what the file imports, and exports what it exports. */
export async function esModuleCode(
  context: PluginContext,
  file: string,
  content: Buffer,
  source: WasmSource,
  root: string,
): Promise<string> {
  const module = await compile(file, content)
  const { statements, importObject } = await linkImports(context, file, module, root)
  // Without top-level await, the module fits every output format.
  const instance =
    source.isInline && content.length <= MAX_SYNCHRONOUS_BYTES
      ? `new WebAssembly.Instance(new WebAssembly.Module(${source.code}, ${COMPILE_OPTIONS}), ${importObject})`
      : `await (${HOLD_MESSAGES})(createInit(() => ${source.code}, ${COMPILE_OPTIONS})(${importObject}))`
  const exported = WebAssembly.Module.exports(module).map(({ name, kind }, index) => {
    const member = `instance.exports[${jsString(name)}]`
    const value = kind === 'global' ? `valueOf(${member})` : member
    return `const export${index} = ${value}; export { export${index} as ${exportName(name)} };`
  })
  const hasGlobals = WebAssembly.Module.exports(module).some(({ kind }) => kind === 'global')
  const shared = hasGlobals ? [`${exportsOf(file, root)} = instance.exports;`] : []
  return [...statements, `const instance = ${instance};`, ...shared, ...exported].join('\n')
}
