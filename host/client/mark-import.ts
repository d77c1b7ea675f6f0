/**
 * Adds `?import` to the path of an `import()` that is only known at run time, if the server would otherwise send the
 * file as it is. Its source text is written into modules, so it may use nothing from outside itself.
 */
export function markImport(specifier: unknown): unknown {
  if (typeof specifier !== 'string' || !/^(?:\.|\/(?!\/))/.test(specifier)) return specifier
  if (/\.(?:[cm]?[jt]s|[jt]sx)(?:$|[?#])|^\/@(?!fs\/)|[?&]import(?:$|[&#])/i.test(specifier)) return specifier
  return specifier.replace(/\?|(?=#)|$/, (mark) => (mark ? '?import&' : '?import'))
}
