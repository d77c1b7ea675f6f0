import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { transformSync } from 'esbuild'
import { globSync } from 'tinyglobby'
import { expect, test } from 'vitest'
import { bundleAsText } from '../../scripts/bundle-as-text.js'
import { listTargets } from '../../shared/utils/targets.ts'
import { CHECKOUT, createProject } from '../support/project.ts'

const print = (code, target) => transformSync(code, { target, format: 'esm' }).code

async function bundled(file) {
  const module = await bundleAsText().load(`\0${file}?bundle.js`)
  return JSON.parse(module.slice('export default '.length))
}

/** No compiler adds these. tsconfig.json allows them for Node's sake, but Firefox 114 lacks them. */
const NEWER_METHODS = /\.(?:toSorted|toReversed|toSpliced|with|canParse)\(/

const entries = globSync('{host,plugins,preset,shared}/**/*.ts', { cwd: CHECKOUT }).flatMap((file) =>
  [...readFileSync(join(CHECKOUT, file), 'utf8').matchAll(/'(\.[^']+)\?bundle'/g)].map(([, path]) =>
    join(dirname(file), path),
  ),
)

test('the code that we send to browsers needs nothing newer than the default target', async () => {
  expect(entries).toContain(join('host/client/index.ts'))
  for (const entry of entries) {
    const code = await bundled(join(CHECKOUT, entry))
    expect(print(code, listTargets()), entry).toBe(print(code, 'esnext'))
    expect(NEWER_METHODS.exec(code)?.[0], entry).toBeUndefined()
  }
})

test('newer syntax in that code would be lowered', async () => {
  const project = createProject({ 'new.ts': 'export function run() { using held = open() }' })
  expect(await bundled(project.path('new.ts'))).not.toContain('using held')
})
