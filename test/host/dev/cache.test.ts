import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { describe, expect, test, vi } from 'vitest'
import { Store } from '../../../shared/cache/store.ts'
import { fieldOf } from '../../../shared/cache/packs.ts'
import { startDev } from '../../support/app.ts'
import { createProject } from '../../support/project.ts'

const packsOf = (project) => (project.exists('cache/transforms') ? project.list('cache/transforms') : [])

/** Starts a server, gives `use` the way to a module's code, and closes it. */
async function during(project, use, options = {}) {
  const { server } = await startDev(project, { cacheDir: project.path('cache'), ...options })
  try {
    return await use(async (url) => (await server.transformRequest(url)).code, server)
  } finally {
    await server.close()
  }
}

const codeOf = (project, url, options) => during(project, (get) => get(url), options)

/** The code, which must have come from the cache: a start that compiles anything writes a pack. */
async function cachedCodeOf(project, url, options) {
  const before = packsOf(project)
  const code = await codeOf(project, url, options)
  expect(before).not.toEqual([])
  expect(packsOf(project)).toEqual(before)
  return code
}

describe('the transform cache', () => {
  test('serves the same code and map, until the file, its tsconfig or an option changes', async () => {
    const project = createProject({
      'a.tsx': 'type A = 1\n\nexport const a = <b />',
      'tsconfig.json': '{ "extends": "./base.json" }',
      'base.json': '{ "compilerOptions": { "jsx": "react", "jsxFactory": "first" } }',
    })
    const first = await codeOf(project, '/a.tsx')
    expect(await cachedCodeOf(project, '/a.tsx')).toBe(first)
    const { map } = await during(project, (_get, server) => server.transformRequest('/a.tsx'))
    expect(originalPositionFor(new TraceMap(map), { line: 1, column: 13 }).line).toBe(3)
    expect(map.sourcesContent).toEqual([project.read('a.tsx')])

    const { atime, mtime } = statSync(project.path('a.tsx'))
    project.write({ 'a.tsx': 'type A = 1\n\nexport const a = <i />' })
    utimesSync(project.path('a.tsx'), atime, mtime)
    expect(await codeOf(project, '/a.tsx')).toContain('first("i"')
    project.write({ 'base.json': '{ "compilerOptions": { "jsx": "react", "jsxFactory": "second" } }' })
    expect(await codeOf(project, '/a.tsx')).toContain('second("i"')
    expect(await codeOf(project, '/a.tsx', { esbuild: { jsxFactory: 'third' } })).toContain('third("i"')
  })

  test('notices partials, imports that lead elsewhere, composed modules and a new PostCSS config', async () => {
    const project = createProject({
      'a.module.scss': '@use "part";\n.a { composes: b from "./b.module.css"; order: part.$order }',
      'part/_index.scss': '$order: 1;',
      'b.module.css': '.b { top: 0 }',
    })
    const url = '/a.module.scss'
    const first = await codeOf(project, url, { server: { preTransformRequests: false } })
    expect(await cachedCodeOf(project, url, { server: { preTransformRequests: false } })).toBe(first)
    project.write({ 'part/_index.scss': '$order: 2;' })
    expect(await codeOf(project, url)).toContain('order: 2')
    project.write({ '_part.scss': '$order: 3;' })
    expect(await codeOf(project, url)).toContain('order: 3')
    project.write({ 'b.module.css': '.c { top: 0 } .b { composes: c }' })
    expect(await codeOf(project, url)).toContain('_c_')
    project.write({
      'postcss.config.cjs': `const read = () => require('fs').readFileSync(__dirname + '/order.txt', 'utf8')
        module.exports = { plugins: [{ postcssPlugin: 'order', Once: (root) => root.walkDecls('order', (d) => { d.value = read() }) }] }`,
      'order.txt': '4',
    })
    expect(await codeOf(project, url)).toContain('order: 4')
    project.write({ 'order.txt': '5' })
    expect(await codeOf(project, url)).toContain('order: 5')
  })

  test('notices .env files, globs and the format of an import', async () => {
    const project = createProject({
      'a.ts': 'import { x } from "/lib.js"\nexport default [x, import.meta.env.VITE_A, import.meta.glob("./pages/*")]',
      'lib.js': 'export const x = 1',
      'pages/one.js': '',
      '.env': 'VITE_A=before',
    })
    expect(await codeOf(project, '/a.ts')).not.toContain('__commonJs')
    project.write({ 'lib.js': 'module.exports = make()' })
    expect(await codeOf(project, '/a.ts')).toContain('__commonJs')
    project.write({ '.env': 'VITE_A=after', 'pages/two.js': '' })
    expect(await codeOf(project, '/a.ts')).toMatch(/after[^]*pages\/two\.js/)
  })

  test('runs other plugins and function options at every start, and repeats warnings', async () => {
    const project = createProject({
      'a.ts': 'export default ["EARLY", "LATE"] as const',
      'a.module.css': '.a { top: 0 }',
      'b.scss': '@warn "look here";',
    })
    for (const value of ['one', 'two']) {
      const replacing = (word, enforce) => ({ name: word, enforce, transform: (code) => code.replace(word, value) })
      const plugins = [replacing('EARLY', 'pre'), replacing('LATE')]
      const css = { modules: { generateScopedName: (name) => `${name}-${value}` } }
      const codes = await during(project, (get) => Promise.all(['/a.ts', '/a.module.css'].map(get)), { plugins, css })
      expect(codes[0]).toContain(`["${value}", "${value}"]`)
      expect(codes[1]).toContain(`a-${value}`)
      await during(project, async (get, server) => {
        const warn = vi.spyOn(server.environments.client.logger, 'warn').mockImplementation(() => {})
        await get('/b.scss')
        expect(warn.mock.calls[0][0]).toContain('look here')
      })
    }
  })

  test('follows edits after a hit as it does after compiling', async () => {
    const project = createProject({
      'a.css': '@import "./b.css";',
      'b.css': 'b { order: 1 }',
      'a.tsx': 'export default <b />',
      'tsconfig.json': '{ "extends": "./base.json" }',
      'base.json': '{ "compilerOptions": { "jsx": "react", "jsxFactory": "first" } }',
      'list.ts': 'export default import.meta.glob("./pages/*")',
    })
    const getAll = async (get) => (await Promise.all(['/a.css', '/a.tsx', '/list.ts'].map(get))).join()
    await during(project, getAll)
    await during(project, async (get) => {
      await getAll(get)
      project.write({ 'b.css': 'b { order: 2 }', 'pages/new.js': '' })
      await expect.poll(() => getAll(get)).toMatch(/order: 2[^]*pages\/new\.js/)
      project.write({ 'base.json': '{ "compilerOptions": { "jsx": "react", "jsxFactory": "second" } }' })
      await expect.poll(() => get('/a.tsx')).toContain('second(')
    })
  })

  test('is rebuilt when it is damaged or forced', async () => {
    const project = createProject({ 'a.ts': 'export default "right" as string' })
    await codeOf(project, '/a.ts')
    for (const damage of [(text) => text.replace('right', 'wrong'), (text) => text.slice(0, 60), () => '']) {
      const file = `cache/transforms/${packsOf(project)[0]}`
      project.write({ [file]: damage(project.read(file)) })
      expect(await codeOf(project, '/a.ts')).toContain('right')
      expect(await cachedCodeOf(project, '/a.ts')).toContain('right')
    }
    const [before] = packsOf(project)
    await codeOf(project, '/a.ts', { forceOptimizeDeps: true })
    expect(packsOf(project)).toHaveLength(1)
    expect(packsOf(project)).not.toContain(before)
  })

  test('takes what two servers write at once', async () => {
    const project = createProject({ 'a.ts': 'export default 1', 'b.ts': 'export default 2' })
    await Promise.all(['/a.ts', '/b.ts'].map((url) => codeOf(project, url)))
    expect(await cachedCodeOf(project, '/a.ts')).toContain('default 1')
    expect(await cachedCodeOf(project, '/b.ts')).toContain('default 2')
  })
})

describe('the store', () => {
  async function write(folder, records, key = 'key', limit) {
    const store = new Store(folder, key, limit)
    for (const [name, value] of Object.entries(records)) store.set(name, () => [value])
    await store.close()
  }

  async function read(folder, name) {
    const store = new Store(folder, 'key')
    await store.load()
    return store.get(name) && fieldOf(store.get(name), 1)
  }

  test('keeps the latest record of a name through merges', async () => {
    const folder = createProject().path('cache')
    const odd = 'tab\t line\n \u2028 \ud800 ü'
    await write(folder, { [odd]: odd.repeat(1000) })
    for (let count = 1; count <= 40; count++) await write(folder, { count })
    expect([await read(folder, odd), await read(folder, 'count')]).toEqual([odd.repeat(1000), 40])
    expect(readdirSync(folder).length).toBeLessThan(33)
  })

  test('passes over what a killed server left, and removes it later', async () => {
    const folder = createProject().path('cache')
    await write(folder, { a: 1 })
    const [pack] = readdirSync(folder)
    writeFileSync(`${folder}/killed.tmp`, readFileSync(`${folder}/${pack}`, 'utf8').replace('1\n', '2'))
    expect(await read(folder, 'a')).toBe(1)
    utimesSync(`${folder}/killed.tmp`, 1, 1)
    await read(folder, 'a')
    expect(readdirSync(folder)).toEqual([pack])
  })

  test('stays within its limit by dropping the oldest packs', async () => {
    const folder = createProject().path('cache')
    for (const key of ['old', 'older', 'key'])
      await write(folder, { a: 'a'.repeat(600), b: 'b'.repeat(600) }, key, 1000)
    expect(readdirSync(folder)).toHaveLength(1)
    expect([await read(folder, 'a'), await read(folder, 'b')]).toEqual(['a'.repeat(600), undefined])
  })

  test('does without a folder that cannot be written', async () => {
    const folder = createProject({ file: '' }).path('file/cache')
    await write(folder, { a: 1 })
    expect(await read(folder, 'a')).toBeUndefined()
  })
})
