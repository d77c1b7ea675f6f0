/**
 * Rollup binds, tree-shakes and renders every module in every rebuild, and in a React app most of that goes to React
 * itself. Little can be shaken out of a CommonJS file, so a served development build hides the code of large installed
 * ones: Rollup sees a placeholder, and the code is put back before any other plugin sees the chunk.
 *
 *   Rollup sees      __WEB_HIDDEN_1f3a__(__required0, function () { return [window] })
 *   The chunk gets   (function (__required0) { return function (module, exports) { … } })(__load$1, function () { … })
 *
 * The first arguments are what the code takes from its module, since Rollup may rename those. The last one names its
 * globals, so that Rollup renames a top-level variable of the chunk that would shadow one.
 */
import { BODY_QUERY } from '../shared/commonjs/link.ts'
import { parseAst } from '../shared/syntax/parse.ts'
import { findReferences, nodesAround, type NodePath, type SyntaxNode } from '../shared/syntax/scope.ts'
import type { EnvironmentConfig, Plugin } from '../shared/types/index.ts'
import { applyEdits, type Edit } from '../shared/utils/edits.ts'
import { attempt } from '../shared/utils/errors.ts'
import { escapeRegExp } from '../shared/utils/escape.ts'
import { shortHash } from '../shared/utils/hash.ts'
import { toArray } from '../shared/utils/objects.ts'

const META = 'web:hidden-package'
const INSTALLED_BODY = new RegExp(`[\\\\/]node_modules[\\\\/].*${escapeRegExp(BODY_QUERY)}$`)

/** A shorter file does not repay the extra parse. */
const MIN_LENGTH = 4000

interface Hidden {
  placeholder: string
  code: string
}

/** The function that `wrapper` has put around a CommonJS file's own code. */
function wrappedFunction(program: SyntaxNode): SyntaxNode | undefined {
  const load = program.body.find((node: SyntaxNode) => node.declaration?.id?.name === '__load')?.declaration
  const tried = load?.body.body.findLast((node: SyntaxNode) => node.type === 'TryStatement')
  const called = tried?.block.body[0]?.expression?.callee?.object
  return called?.type === 'FunctionExpression' ? called : undefined
}

/** An expression for a top-level variable, if that has its final value whenever the file may be required. */
function valueOf({ node: { name }, parent }: NodePath, code: string): string | undefined {
  const { imported, init } = parent!.node
  if (imported?.name === '__load') return name
  return init && (name === 'global' || name === 'require') ? code.slice(init.start, init.end) : undefined
}

function hide(code: string, placeholder: string): { edit: Edit; hidden: Hidden } | undefined {
  // Rollup reports code that does not parse.
  const program = attempt(() => parseAst(code) as unknown as SyntaxNode)
  const wrapped = program && wrappedFunction(program)
  if (!wrapped) return undefined
  const { start, end } = wrapped
  const isInside = ({ node }: NodePath): boolean => start <= node.start && node.end <= end
  const needsRollup = (path: NodePath): boolean =>
    isInside(path) && /^(?:ImportExpression|MetaProperty)$/.test(path.node.type)
  if (nodesAround(program, code, /\bimport\b/g).some(needsRollup)) return undefined

  const declared = new Map<string, NodePath>()
  const uses = findReferences(program, code, 'all', (path) => void declared.set(path.node.name, path))
  const names = [...new Set<string>(uses.filter(isInside).map(({ node }) => node.name))]
  const parameters = names.filter((name) => declared.has(name))
  const values = parameters.map((name) => valueOf(declared.get(name)!, code))
  if (names.includes('eval') || values.includes(undefined)) return undefined
  const globals = names.filter((name) => !declared.has(name) && name !== 'arguments')
  const text = `${placeholder}(${[...values, `function () { return [${globals.join(', ')}]; }`].join(', ')})`
  return {
    edit: { start, end, text },
    hidden: { placeholder, code: `(function (${parameters.join(', ')}) { return ${code.slice(start, end)}; })` },
  }
}

const hiding: Plugin = {
  name: 'web:hide-packages',
  transform: {
    order: 'post',
    filter: { id: INSTALLED_BODY },
    async handler(code) {
      const found = code.length >= MIN_LENGTH && hide(code, `__WEB_HIDDEN_${shortHash(code, 16)}__`)
      if (!found) return null
      // In `meta`, the code lasts as long as Rollup's cached module, and so until the file changes.
      return { ...(await applyEdits(code, [found.edit], true)), meta: { [META]: found.hidden } }
    },
  },
}

const restoring: Plugin = {
  name: 'web:restore-packages',
  renderChunk: {
    order: 'pre',
    handler(code, { moduleIds }, { sourcemap }) {
      const hidden = moduleIds.flatMap((id): Hidden | [] => this.getModuleInfo(id)?.meta[META] ?? [])
      if (!hidden.length) return null
      const texts = new Map(hidden.map((each) => [each.placeholder, each.code]))
      const edits = [...code.matchAll(/__WEB_HIDDEN_\w{16}__/g)].flatMap(({ 0: name, index }) =>
        texts.has(name) ? { start: index, end: index + name.length, text: texts.get(name)! } : [],
      )
      return applyEdits(code, edits, Boolean(sourcemap))
    },
  },
}

/** The plugins of a served build, with those that hide packages where that changes nothing that the config asks for. */
export function withHiddenPackages(plugins: Plugin[], { build, isProduction }: EnvironmentConfig): Plugin[] {
  const { output, treeshake } = build.rollupOptions
  // A source map cannot lead into code that Rollup has not seen.
  const hasMaps = build.sourcemap || toArray(output).some(({ sourcemap }) => sourcemap)
  const isPlain = !isProduction && !hasMaps && treeshake === undefined && build.bundler === 'rollup'
  return isPlain ? [restoring, ...plugins, hiding] : plugins
}
