import postcss, { AtRule, Rule, type Container, type Node, type PluginCreator, type Root } from 'postcss'
import parseValue from 'postcss-value-parser'
import { lazyRequire } from '../../../shared/utils/lazy.ts'
import type { ImportedName, ModuleNames } from '../compile/job.ts'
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

const MASK = '__web_css_masked__'
const INHERITED = new RegExp(`(?<![\\w-])(?:${Object.getOwnPropertyNames(Object.prototype).join('|')})(?![\\w-])`, 'g')

const unmask = (text: string): string => text.replaceAll(MASK, '')

/**
 * The plugins look words up in plain objects, where `constructor` or `toString` finds a function, and `@value` then
 * never ends. So those words go through them masked. The function that this returns takes the masks off.
 */
function maskInheritedNames(root: Root): () => void {
  const isMasked = rewriteTree(root, (text) => text.replace(INHERITED, `$&${MASK}`))
  return () => void (isMasked && rewriteTree(root, unmask))
}

function rewriteTree(root: Root, rewrite: (text: string) => string): boolean {
  let hasChanged = false
  function changed(text: string): string {
    const result = rewrite(text)
    hasChanged ||= result !== text
    return result
  }
  root.walk((node) => {
    if (node.type === 'rule') node.selector = changed(node.selector)
    else if (node.type === 'atrule') node.params = changed(node.params)
    else if (node.type === 'decl') node.assign({ prop: changed(node.prop), value: changed(node.value) })
  })
  return hasChanged
}

const FINAL_MODE = /(?:^|\s+)(:global|:local)$/

/** Gives nested CSS the meaning that it has in Sass and Less: the rules in `:global { … }` are global. */
function openModeBlocks(container: Container, mode?: string): void {
  for (const node of container.nodes?.slice() ?? []) {
    if (node.type === 'atrule' && !/keyframes$/i.test(node.name)) openModeBlocks(node, mode)
    if (node.type !== 'rule') continue
    const ownMode = modeOfBlock(node)
    openModeBlocks(node, ownMode ?? mode)
    if (ownMode && node.selector === ownMode) node.replaceWith(node.nodes)
    else if (ownMode || mode) {
      node.selectors = node.selectors.map((selector) => {
        const rest = ownMode ? selector.replace(FINAL_MODE, '') || '&' : selector
        return mode ? `${mode} ${rest}` : rest
      })
    }
  }
}

function modeOfBlock(rule: Rule): string | undefined {
  const mode = FINAL_MODE.exec(rule.selector)?.[1]
  const isBlock = mode && rule.some(({ type }) => type === 'rule' || type === 'atrule')
  return isBlock && rule.selectors.every((selector) => selector.endsWith(mode)) ? mode : undefined
}
