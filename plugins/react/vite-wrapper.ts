/** What `@vitejs/plugin-react` imports from `vite/internal`. It works with that plugin's refresh runtime, not with ours. */
import type { FilterPattern } from '../../shared/bundler/common-options.ts'
import { pathOf } from '../../shared/bundler/ids.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { CLASS_COMPONENT, exportsCode, MARK, RUNTIME_URL } from './boundary.ts'

export interface RefreshWrapperOptions {
  /** The folder that relative patterns start from. */
  cwd: string
  /** The modules to wrap. */
  include?: FilterPattern
  /** Exceptions to `include`. */
  exclude?: FilterPattern
  /** The package of the JSX runtime. */
  jsxImportSource: string
  /** The origin that serves the refresh runtime, if another app hosts this one. */
  reactRefreshHost: string
}

/** A worker has no page to refresh. Without the plugin's script in the page, React would ignore every update. */
const acceptCode = (key: string): string => `
if (import.meta.hot && typeof document !== "undefined") {
  if (!window.$RefreshReg$) throw new Error("The page lacks the preamble of @vitejs/plugin-react. Pass it through transformIndexHtml, or import '@vitejs/plugin-react/preamble' first.");
  queueMicrotask(() => $RefreshRuntime$.registerExportsForReactRefresh(${key}, $RefreshExports$));
  import.meta.hot.accept((next) => {
    const refusal = next && $RefreshRuntime$.validateRefreshBoundaryAndEnqueueUpdate(${key}, $RefreshExports$, next);
    if (refusal) import.meta.hot.invalidate(refusal);
  });
}`

/** Makes each module of components accept its own updates. The code goes at the end, so no line of the module moves. */
export function reactRefreshWrapperPlugin(options: RefreshWrapperOptions): Plugin {
  const { cwd, include, exclude, jsxImportSource, reactRefreshHost } = options
  const isIncluded = createPathFilter({ include, exclude, root: cwd })
  const hasJsx = (code: string, id: string): boolean =>
    pathOf(id).endsWith('x') || ['jsx', 'jsx-dev'].some((kind) => code.includes(`${jsxImportSource}/${kind}-runtime`))

  return {
    name: 'web:react-refresh-wrapper',
    transform: {
      filter: { code: [MARK, CLASS_COMPONENT] },
      async handler(code, id) {
        if (!isIncluded(id) || !hasJsx(code, id)) return null
        const key = jsString(id)
        const isBoundary = code.includes('$RefreshReg$(') || CLASS_COMPONENT.test(code)
        const footer = `
import * as $RefreshRuntime$ from ${jsString(reactRefreshHost + RUNTIME_URL)};
function $RefreshReg$(type, name) { $RefreshRuntime$.register(type, ${key} + " " + name); }
function $RefreshSig$() { return $RefreshRuntime$.createSignatureFunctionForTransform(); }
${isBoundary ? (await exportsCode(code, id)) + acceptCode(key) : ''}`
        return { code: code + footer, map: null }
      },
    },
  }
}
