import web, { build } from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { createApp } from '../support/app.ts'
import { bundle, BUNDLERS, importBuilt } from '../support/bundle.ts'

const NEED_SERVER = ['assets', 'css', 'glob', 'html', 'react', 'wasm', 'workers']
const ALSO_BUILD = ['env', 'json', 'manifest', 'minify', 'preload', 'resolve', 'size-report', 'streams', 'transpile']

async function load(subpath) {
  const name = subpath.replace('-r', 'R')
  return { name, adapter: (await import(`rollup-preset-web/${subpath}`))[`${name}Dev`] }
}

const complaint = (name) =>
  `${name}Dev() is for the dev server, but it is among the plugins of a build.\nList ${name}() in its place.`

test.each([...NEED_SERVER, ...ALSO_BUILD])('the adapter of %s checks its options', async (subpath) => {
  const { name, adapter } = await load(subpath)
  expect(() => adapter({ inclde: 'a' })).toThrow(`${name}Dev() has no option "inclde".\nDid you mean "include"?`)
  expect(() => adapter({ root: 1 })).toThrow(`The option "root" of ${name}Dev() cannot be 1.`)
  expect(() => adapter('src')).toThrow(`${name}Dev() takes an object of options, or nothing.`)
})

describe.each(BUNDLERS)('in a build on %s', (bundler) => {
  test.each(NEED_SERVER)('the adapter of %s stops it', async (subpath) => {
    const { name, adapter } = await load(subpath)
    const project = createApp({ 'main.js': 'export default 1' })
    await expect(bundle(project, { bundler, input: 'main.js', plugins: [adapter()] })).rejects.toThrow(complaint(name))
  })

  test.each(ALSO_BUILD)('the adapter of %s warns, and the output runs', async (subpath) => {
    const { name, adapter } = await load(subpath)
    const project = createApp({ 'main.js': 'export default 1' })
    const { warnings } = await bundle(project, { bundler, input: 'main.js', plugins: [adapter()] })
    expect(warnings).toEqual([expect.stringContaining(complaint(name))])
    expect((await importBuilt(project)).default).toBe(1)
  })
})

test('beside the preset an adapter stops a build too, unless it applies only to serving', async () => {
  const { adapter } = await load('css')
  const project = createApp({ 'main.js': 'console.log(1)' })
  const options = { root: project.root, logLevel: 'silent' }
  await expect(bundle(project, { plugins: [web(options), adapter()] })).rejects.toThrow(complaint('css'))
  await expect(build({ ...options, plugins: [adapter()] })).rejects.toThrow(complaint('css'))
  await build({ ...options, plugins: adapter().map((plugin) => ({ ...plugin, apply: 'serve' })) })
  expect(project.exists('dist/index.html')).toBe(true)
})
