import { readFileSync } from 'node:fs'
import { register } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { VERSION } from 'rollup'

const folder = process.env.TEST_ROLLUP
const { version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
if (VERSION !== version) throw new Error(`The tests got Rollup ${VERSION} in place of ${version}.`)

// The package imports Rollup itself, to bundle workers.
const url = JSON.stringify(pathToFileURL(join(folder, 'dist/es/rollup.js')))
const hooks = `export const resolve = (specifier, context, next) => next(specifier === 'rollup' ? ${url} : specifier, context)`
globalThis.hasOtherRollup ??= (register(`data:text/javascript,${encodeURIComponent(hooks)}`), true)
