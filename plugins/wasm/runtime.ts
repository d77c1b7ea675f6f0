// Runs in the output: in a page, a worker or Node.

/** The bytes, or their URL. */
type Source = Uint8Array<ArrayBuffer> | string

/** Asking at run time leaves no import of `node:fs` for a browser, or another bundler, to trip over. */
const getBuiltin = (name: string): any => (globalThis as any).process?.getBuiltinModule?.(name)

export const canReadFiles = (): boolean => Boolean(getBuiltin('node:fs'))

async function compile(source: Source, options?: object): Promise<WebAssembly.Module> {
  // The compile options are newer than TypeScript's declarations.
  const api = WebAssembly as any
  if (typeof source !== 'string') return api.compile(source, options)
  if (source.startsWith('file:') && canReadFiles()) {
    return api.compile(await getBuiltin('node:fs').promises.readFile(new URL(source)), options)
  }
  const response = await fetch(source)
  if (!response.ok) throw new Error(`Cannot load ${source}: the server answered ${response.status}.`)
  // Streaming refuses any other media type, even this one with a charset.
  return api.compileStreaming && response.headers.get('Content-Type') === 'application/wasm'
    ? api.compileStreaming(response, options)
    : api.compile(await response.arrayBuffer(), options)
}

/** A function that makes a new instance on each call. The file is compiled once, or again after a failure. */
export function createInit(
  locate: () => Source,
  options?: object,
): (imports?: WebAssembly.Imports) => Promise<WebAssembly.Instance> {
  let compiling: Promise<WebAssembly.Module> | undefined
  return async (imports = {}) => {
    compiling ??= compile(locate(), options).catch((error) => {
      compiling = undefined
      throw error
    })
    return WebAssembly.instantiate(await compiling, imports)
  }
}

/** An ES module import gives a global's value. A vector has none in JavaScript. */
export function valueOf(global: WebAssembly.Global): unknown {
  try {
    return global.value
  } catch {
    return undefined
  }
}

/** The exports of the files that have globals. Another file must link to the global itself, not to its value. */
export const exportsByFile: Record<string, WebAssembly.Exports> = {}
