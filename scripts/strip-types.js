import { transformSync } from 'oxc-transform'

/**
 * Compiles rollup.config.ts and the source. The package's own `transpile` plugin cannot: it is not built yet, and a
 * config that Rollup bundles cannot hold its lazy imports.
 */
export default () => ({
  name: 'strip-types',
  transform(source, id) {
    if (!id.endsWith('.ts')) return null
    const { code, errors } = transformSync(id, source)
    const error = errors.find(({ severity }) => severity === 'Error')
    return error ? this.error(error.codeframe ?? error.message) : code
  },
})
