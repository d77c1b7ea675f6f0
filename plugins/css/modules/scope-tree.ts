import postcss, { AtRule, Rule, type Node, type PluginCreator, type Root } from 'postcss'
import parseValue from 'postcss-value-parser'
import { lazyRequire } from '../../../shared/utils/lazy.ts'
import type { ImportedName, ModuleNames } from '../compile/job.ts'
import { maskInheritedNames, unmask } from './inherited-names.ts'
import { openModeBlocks } from './mode-blocks.ts'
import { importPlaceholder, type Scoping } from './scoping.ts'

interface IcssUtils {
  extractICSS(root: Root): { icssImports: Record<string, Record<string, string>> }
  replaceSymbols(root: Root, replacements: Record<string, string>): void
  replaceValueSymbols(value: string, replacements: Record<string, string>): string
}

const icss = lazyRequire<IcssUtils>('icss-utils')
const values = lazyRequire<PluginCreator<object>>('postcss-modules-values')
const localByDefault = lazyRequire<PluginCreator<object>>('postcss-modules-local-by-default')
const extractImports = lazyRequire<PluginCreator<object>>('postcss-modules-extract-imports')
const scope = lazyRequire<PluginCreator<object>>('postcss-modules-scope')

/** Scopes the names in a tree. Names from other modules become placeholders. */
export function scopeTree(root: Root, { mode, exportGlobals, scopedName }: Scoping): ModuleNames {
  const restoreScopes = liftScopeSelectors(root)
  openModeBlocks(root)
  const restoreNames = maskInheritedNames(root)
  const classes = new Set<string>()
  const generateScopedName = (name: string): string => {
    classes.add(unmask(name))
    return scopedName(unmask(name))
  }
  const plugins = [
    values()(),
    localByDefault()({ mode }),
    extractImports()(),
    scope()({ exportGlobals, generateScopedName }),
  ]
  try {
    postcss(plugins).process(root, { from: undefined, map: false }).sync()
  } catch (error) {
    const fault = withPosition(error as Error, root) as Error & { reason?: string }
    throw Object.assign(fault, fault.reason && { reason: unmask(fault.reason) })
  }
  restoreNames()
  restoreScopes()

  const exported = readExports(root)
  const { icssImports } = icss().extractICSS(root)
  const imports: ImportedName[] = []
  const placeholders: Record<string, string> = Object.create(null)
  for (const [specifier, names] of Object.entries(icssImports)) {
    for (const [alias, name] of Object.entries(names)) {
      placeholders[alias] = importPlaceholder(imports.length)
      imports.push({ placeholder: placeholders[alias], specifier, name })
    }
  }
  if (imports.length) icss().replaceSymbols(root, placeholders)
  const exports = exported.map(([key, value]) => [key, icss().replaceValueSymbols(value, placeholders)] as const)
  return { exports: new Map(exports), classes, imports }
}

/** In order and with any name, which the object that icss-utils gives would not keep. */
function readExports(root: Root): [name: string, value: string][] {
  const exported: [string, string][] = []
  // PostCSS takes a leading `_` for an old browser hack, and keeps it with the white space.
  root.walkRules(':export', (rule) =>
    rule.walkDecls(({ raws, prop, value }) => void exported.push([(raws.before ?? '').trim() + prop, value])),
  )
  return exported
}

/** The plugins report a misplaced `composes` or `:global` without a position, but quote its selector. */
function withPosition(error: Error, root: Root): Error {
  if (error.name === 'CssSyntaxError' || 'code' in error) return error
  let culprit: Node | undefined
  if (error.message.startsWith('composition')) {
    // Each `composes` before the faulty one is gone by now.
    root.walkDecls(/^compose/i, (declaration) => void (culprit ??= declaration))
    return (culprit ?? root).error(
      'composes works only in a rule that is not nested and whose selector is one local class',
    )
  }
  root.walkRules((rule) => void (culprit ??= /:global|:local(?!\()/.test(rule.selector) ? rule : undefined))
  return (culprit ?? root).error(error.message)
}

/**
 * The plugins cut the prelude of `@scope` at every "to", even in `.button`, and scope only lone classes there. So its
 * selectors go through them as rules. The function that this returns puts them back.
 */
function liftScopeSelectors(root: Root): () => void {
  const restorers: (() => void)[] = []
  root.walkAtRules(/^scope$/i, (atRule: AtRule) => {
    const prelude = parseValue(atRule.params)
    const groups = prelude.nodes.filter((node) => node.type === 'function')
    const rules = groups.map(({ nodes }) => new Rule({ selector: parseValue.stringify(nodes), source: atRule.source }))
    atRule.assign({ params: '' }).before(rules)
    restorers.push(() => {
      groups.forEach((group, index) => (group.nodes = parseValue(rules[index].remove().selector).nodes))
      atRule.params = prelude.toString()
    })
  })
  return () => restorers.forEach((restore) => restore())
}
