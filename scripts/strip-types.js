import { transformSync } from 'oxc-transform'

/**
 * Compiles rollup.config.ts and the source. The package's own `transpile` plugin cannot: it is not built yet, and a
 * config that Rollup bundles cannot hold its lazy imports.
 */
export default () => ({
  name: 'strip-types',
  transform: (code, id) => (id.endsWith('.ts') ? transformSync(id, code).code : null),
})
