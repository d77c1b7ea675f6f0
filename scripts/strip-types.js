import { transformSync } from 'oxc-transform'

/** Lets Rollup read rollup.config.ts before the package, whose `transpile` plugin does this for users, is built. */
export default () => ({
  name: 'strip-types',
  transform: (code, id) => (id.endsWith('.ts') ? transformSync(id, code).code : null),
})
