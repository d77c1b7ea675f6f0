// Runs in the browser, as /@react-refresh.
import runtime from 'react-refresh/runtime'

type Exports = Record<string, unknown>

runtime.injectIntoGlobalHook(globalThis)

export const { register, createSignatureFunctionForTransform: createSignature } = runtime

/** Class components, and what higher-order functions return, are known only by their exports. */
function registerExports(id: string, exports: Exports): void {
  for (const [name, value] of Object.entries(exports)) {
    if (runtime.isLikelyComponentType(value)) register(value, `${id} export ${name}`)
  }
}

/** Renders the new components. If the module's importers must run again instead, it gives the reason. */
function refresh(before: Exports, after: Exports): string | undefined {
  const names = [...new Set([...Object.keys(before), ...Object.keys(after)])]
  const isComponent = (name: string): boolean => [before[name], after[name]].every(runtime.isLikelyComponentType)
  const changed = names.find(
    (name) => !(name in before && name in after) || !(isComponent(name) || before[name] === after[name]),
  )
  if (changed) return `the export "${changed}" is new, gone, or changed and no component`
  if (!names.some(isComponent)) return 'the module exports no component'
  runtime.performReactRefresh()
  return undefined
}

/** Registers a module's exports, and gives the callback that takes its updates. */
export function acceptor(
  id: string,
  exports: Exports,
  hot: { invalidate(reason: string): void },
): (next?: Exports) => void {
  registerExports(id, exports)
  return (next) => {
    const obstacle = next && refresh(exports, next)
    if (obstacle) hot.invalidate(obstacle)
  }
}

/** For the preamble that a backend's page has for Vite. Importing this module has done its work already. */
export function injectIntoGlobalHook(): void {}
export default { injectIntoGlobalHook }
