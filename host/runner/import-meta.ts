import type { ModuleRunnerImportMeta } from './types.ts'

const PATH_OR_URL = /^(?:\.{0,2}\/|[a-z][a-z\d+.-]*:)/i

const isWindowsPath = (path: string): boolean => /^[a-z]:\//i.test(path)

function fileUrlOf(path: string): string {
  const url = new URL('file://')
  url.pathname = path.replace(/[%\\\n\r\t]| $/g, encodeURIComponent)
  return url.href
}

/** `import.meta` for any platform. `resolve` takes paths and URLs. */
export function createDefaultImportMeta(modulePath: string): ModuleRunnerImportMeta {
  const url = fileUrlOf(modulePath)
  const native = (path: string): string => (isWindowsPath(modulePath) ? path.replaceAll('/', '\\') : path)
  return {
    url,
    filename: native(modulePath),
    dirname: native(modulePath.replace(/\/[^/]*$/, '') || '/'),
    env: {},
    resolve(specifier, parent = url) {
      if (PATH_OR_URL.test(specifier)) return new URL(specifier, parent).href
      throw new Error(`import.meta.resolve can't find the package "${specifier}" in this module runner.`)
    },
  }
}

/** `import.meta` for Node, where `resolve` also finds packages, as `require.resolve` does. */
export function createNodeImportMeta(modulePath: string): ModuleRunnerImportMeta {
  const meta = createDefaultImportMeta(modulePath)
  return {
    ...meta,
    main: false,
    resolve(specifier, parent = meta.url) {
      if (PATH_OR_URL.test(specifier)) return meta.resolve(specifier, parent)
      const { createRequire, isBuiltin } = process.getBuiltinModule('node:module')
      if (isBuiltin(specifier)) return `node:${specifier}`
      return process.getBuiltinModule('node:url').pathToFileURL(createRequire(parent).resolve(specifier)).href
    },
  }
}
