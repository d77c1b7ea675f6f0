import { createRequire } from 'node:module'
import { expect, test } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import { ROLLUP_CLI, succeed } from '../support/cli.ts'
import { createProject } from '../support/project.ts'

const ENTRIES = Object.keys(manifest.exports)
  .filter((path) => manifest.exports[path].default)
  .map((path) => `rollup-preset-web${path.slice(1)}`)

test.each(ENTRIES)('require("%s") has every export, and is the function if there is a default one', async (name) => {
  const required = createRequire(import.meta.url)(name)
  const imported = await import(name)
  expect({ ...required }).toMatchObject({ ...imported })
  expect(typeof required).toBe(imported.default ? 'function' : 'object')
})

test.each([
  ['rollup.config.cjs', `const json = require('rollup-preset-web/json')\nmodule.exports =`, []],
  ['rollup.config.js', `import json from 'rollup-preset-web/json'\nexport default`, ['--bundleConfigAsCjs']],
  ['rollup.config.js', `import { web as json } from 'rollup-preset-web'\nexport default`, ['--bundleConfigAsCjs']],
])('%s as CommonJS builds: %s', async (file, start, flags) => {
  const project = createProject({
    'package.json': '{}',
    'main.js': `import n from './n.json'\nconsole.log(n)`,
    'n.json': '7',
    [file]: `${start} { input: 'main.js', output: { file: 'dist/main.js' }, plugins: [json()] }`,
  })
  await succeed(project, [ROLLUP_CLI, '-c', ...flags])
  expect(await succeed(project, ['dist/main.js'])).toBe('7\n')
})
