import type { StyleCompiler } from './compiler.ts'

/** Runs the user's PostCSS plugins on the text of a `style` attribute in `file`. */
export async function processDeclarations(compiler: StyleCompiler, css: string, file: string): Promise<string> {
  const config = await compiler.postcssConfig()
  if (!config?.plugins.length) return css
  const { default: postcss } = await import('postcss')
  let root
  try {
    root = postcss.parse(css, { from: file, map: { prev: false } })
  } catch {
    // It may hold a server's template, and a browser skips only the declaration that it cannot read.
    return css
  }
  const result = await postcss(config.plugins).process(root, { from: file, to: file, map: false })
  // Some plugins add rules to every stylesheet, and an attribute cannot hold those.
  result.root.each((node) => void (node.type !== 'decl' && node.remove()))
  return result.root.toString()
}
