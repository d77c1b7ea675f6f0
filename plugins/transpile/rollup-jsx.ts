import type { InputOptions } from 'rollup'
import { jsString } from '../../shared/utils/escape.ts'
import type { TranspileOptions } from './options.ts'

interface RollupJsx {
  mode?: 'classic' | 'automatic' | 'preserve'
  factory?: string
  fragment?: string
  importSource?: string
  jsxImportSource?: string
  preset?: string
}

const PRESETS: Record<string, RollupJsx> = {
  react: { mode: 'classic', importSource: 'react' },
  'react-jsx': { mode: 'automatic' },
  preserve: { mode: 'preserve' },
  'preserve-react': { mode: 'preserve' },
}

/** `h` is a named export of the source, and the `React` of `React.createElement` is its default export. */
function imported(name: string, local: string, source: string): { use: string; statement: string } {
  const [first, ...rest] = name.split('.')
  const statement = `import { ${rest.length ? 'default' : first} as ${local} } from ${jsString(source)};`
  return { use: [local, ...rest].join('.'), statement }
}

export interface JsxTranslation {
  options: TranspileOptions
  /** The imports that compiled code needs, which Rollup would have added. */
  importsFor(code: string): string
}

const statesJsx = ({ jsx, jsxFactory, jsxImportSource, oxc }: TranspileOptions): boolean =>
  Boolean(
    jsx ??
    jsxFactory ??
    jsxImportSource ??
    (typeof oxc?.jsx === 'object' ? (oxc.jsx.runtime ?? oxc.jsx.importSource) : oxc?.jsx),
  )

/**
 * Rollup's own `jsx` option in our terms, unless our options say how JSX is compiled. It is not left to Rollup,
 * because other plugins have to read the code first, and a dev server has no Rollup.
 */
export function translateRollupJsx(
  given: InputOptions['jsx'],
  own: TranspileOptions,
  isServing: boolean,
): JsxTranslation | undefined {
  if (!given || statesJsx(own)) return undefined
  const stated = (typeof given === 'string' ? { preset: given } : given) as RollupJsx
  const jsx = { ...PRESETS[stated.preset ?? ''], ...stated }
  const { factory = 'React.createElement', fragment = 'React.Fragment', importSource } = jsx
  const plain = (options: TranspileOptions): JsxTranslation => ({ options, importsFor: () => '' })
  if (jsx.mode === 'preserve') return isServing ? undefined : plain({ jsx: 'preserve' })
  if (jsx.mode === 'automatic') {
    const [, source] = /^(.*)\/jsx-(?:dev-)?runtime(?:\.js)?$/.exec(jsx.jsxImportSource ?? 'react/jsx-runtime') ?? []
    // The compiler adds "/jsx-runtime" to the source, so only Rollup can import another path.
    if (!source) return isServing ? undefined : plain({ jsx: 'preserve' })
    return plain({ jsx: 'automatic', jsxImportSource: source })
  }
  if (!importSource) return plain({ jsx: 'transform', jsxFactory: factory, jsxFragment: fragment })
  const names = [imported(factory, '__jsxFactory', importSource), imported(fragment, '__jsxFragment', importSource)]
  return {
    options: { jsx: 'transform', jsxFactory: names[0].use, jsxFragment: names[1].use },
    importsFor: (code) => names.map(({ use, statement }) => (code.includes(use) ? `\n${statement}` : '')).join(''),
  }
}
