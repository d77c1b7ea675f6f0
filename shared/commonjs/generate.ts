import { jsString } from '../utils/escape.ts'
import { NAMESPACE_EXPORT, RUNTIME_ID } from './runtime.ts'

/** How named imports reach `module.exports`, which the code calls `__exports`. */
export type ExportStyle = (
  code: string,
  path: string,
  isNodeDefault: boolean,
) => { code: string; syntheticNamedExports?: string }

export const RUNTIME_IMPORT = `import * as __commonJs from ${jsString(RUNTIME_ID)};`

/** Rollup turns an import of any other name into a property of one export. */
export const syntheticExports: ExportStyle = (_code, _path, isNodeDefault) => ({
  code:
    `export default ${isNodeDefault ? '__exports' : '/* @__PURE__ */ __commonJs.__defaultOf(__exports)'};\n` +
    'export { __exports as __moduleExports };',
  syntheticNamedExports: '__moduleExports',
})

/** Real exports of `__exports`, for native modules. `helpers` is the prefix of the interop functions. */
export function namedExports(names: readonly string[], helpers = '', isNodeDefault = false): string {
  const pairs = names.map((name, index) => [jsString(name), `__export${index}`])
  return [
    `export const ${NAMESPACE_EXPORT} = ${helpers}__namespaceOf(__exports${isNodeDefault ? ', __exports' : ''});`,
    `export default ${NAMESPACE_EXPORT}.default;`,
    `const { ${pairs.map((pair) => pair.join(': ')).join(', ')} } = ${NAMESPACE_EXPORT};`,
    `export { ${pairs.map(([name, local]) => `${local} as ${name}`).join(', ')} };`,
  ].join('\n')
}

/** What Node gives a CommonJS module besides `module` and `exports`, as far as the code mentions it. */
function scopeFor(code: string, runsInNode: boolean): string {
  const mentions = (name: RegExp, declaration: string): string => (name.test(code) ? declaration : '')
  if (!runsInNode) {
    return (
      mentions(/\brequire\b/, 'var require = /* @__PURE__ */ __commonJs.__hostRequire();') +
      mentions(/\bglobal\b/, 'var global = globalThis;')
    )
  }
  return (
    mentions(/\brequire\b/, NODE_REQUIRE) +
    mentions(
      /\b__(?:dir|file)name\b/,
      'import { fileURLToPath as __toPath } from "node:url";import { dirname as __folderOf } from "node:path";' +
        'var __filename = __toPath(import.meta.url), __dirname = __folderOf(__filename);',
    )
  )
}

const NODE_REQUIRE =
  'import { createRequire as __createRequire } from "node:module";' +
  'var require = /* @__PURE__ */ __createRequire(import.meta.url);'

/** Makes `require.main === module` hold in an entry whose built file is the one that Node was started with. */
const AS_MAIN =
  'try { if (require.resolve(process.argv[1]) === __toMainPath(import.meta.url)) require.main = __module; } catch {}'
const AS_MAIN_IMPORT = 'import { fileURLToPath as __toMainPath } from "node:url";'

const parametersBesides = (ownNames: string[]): string =>
  ['module', 'exports'].map((name) => (ownNames.includes(name) ? `__unused_${name}` : name)).join(', ')

/**
 * The text around a CommonJS module that makes it run on the first call of `__load`, as `require` would have it.
 * The start is one line, so that the code keeps its line numbers. A parameter cannot share its name with one of the
 * code's own constants, which `ownNames` lists.
 */
export function wrapper(
  code: string,
  runsInNode: boolean,
  isEntry: boolean,
  ownNames: string[] = [],
): { start: string; end: string } {
  const [imports, setUp] =
    runsInNode && isEntry && /\brequire\.main\b/.test(code) ? [AS_MAIN_IMPORT, AS_MAIN] : ['', '']
  return {
    start: `${imports}${scopeFor(code, runsInNode)}var __module;export function __load() { if (__module) return __module.exports; __module = { exports: {} }; ${setUp}try { (function (${parametersBesides(ownNames)}) {`,
    end: '\n}).call(__module.exports, __module, __module.exports); } catch (error) { __module = undefined; throw error; } return __module.exports; }\n',
  }
}
