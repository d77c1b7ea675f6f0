import { posix } from 'node:path'

const inDist = (path) => posix.relative('dist', path)

/**
 * Node gives `require` a module's namespace. Rollup's own plugins give the function, with the names as its members.
 * `default` is spelled out for the tools that read this file without running it.
 */
const script = (target) => `'use strict'
const all = require('./${inDist(target.default)}')
module.exports = Object.assign((options) => all.default(options), all)
module.exports.default = all.default
`

const types = (target) => {
  const source = `'./${inDist(target.types).replace(/\.d\.ts$/, '.js')}'`
  return `export * from ${source}\nexport { default } from ${source}\n`
}

/** Writes the files that the `require` conditions of package.json name. */
export const commonJsEntries = (exports) => ({
  name: 'commonjs-entries',
  generateBundle() {
    for (const target of Object.values(exports).filter((each) => each.require)) {
      this.emitFile({ type: 'asset', fileName: inDist(target.require.default), source: script(target) })
      this.emitFile({ type: 'asset', fileName: inDist(target.require.types), source: types(target) })
    }
  },
})
