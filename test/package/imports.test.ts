import { expect, test } from 'vitest'
import { succeed } from '../support/cli.ts'
import { createProject } from '../support/project.ts'

const FEATURES = ['assets', 'json', 'css', 'glob', 'workers', 'wasm', 'env', 'html']

/** The URLs of the modules that Node loads for a script. */
async function modulesLoadedBy(script) {
  const project = createProject({
    'hooks.js': `import { writeSync } from 'node:fs'\nexport const load = (url, context, next) => (writeSync(1, url + '\\n'), next(url, context))`,
    'script.js': script,
    'main.js': `import { createRequire, register } from 'node:module'\nregister('./hooks.js', import.meta.url)\nawait import('./script.js')
      console.log(Object.keys(createRequire(import.meta.url).cache).join('\\n'))`,
  })
  return (await succeed(project, ['main.js'])).split('\n')
}

test('importing the preset and creating the plugins loads no server and no heavy library', async () => {
  const calls = ['', ...FEATURES.map((name) => `/${name}`)].map(
    (path) => `(await import('rollup-preset-web${path}')).default();`,
  )
  const loaded = await modulesLoadedBy(calls.join('\n'))
  expect(loaded.some((url) => url.endsWith('/dist/index.js'))).toBe(true)
  expect(loaded.filter((url) => /^node:https?$|\/node_modules\/(?!picocolors\/)/.test(url))).toEqual([])
})

test.each(FEATURES)('%s has a default export, the same by name, and its dev adapter', async (name) => {
  const subpath = await import(`rollup-preset-web/${name}`)
  expect(subpath[name]).toBe(subpath.default)
  expect([subpath[`${name}Dev`]()].flat()[0].name).toMatch(/^web:/)
})
