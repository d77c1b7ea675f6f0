import * as web from 'rollup-preset-web'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { BUILD_MODES, buildApp, createApp } from '../../support/app.ts'
import { watchBundle } from '../../support/bundle.ts'
import { large } from '../../support/samples.ts'

/** Builds, and gives the project with all that was warned of. */
async function buildWatched(files, options, mode = 'build') {
  const project = createApp(files)
  const logged = []
  const customLogger = { ...web.createLogger('silent'), warn: (text) => logged.push(text) }
  customLogger.warnOnce = (text) => logged.includes(text) || logged.push(text)
  const { warnings } = await buildApp(project, { customLogger, ...options }, mode)
  return { project, warnings: [...logged, ...warnings] }
}

describe.each(BUILD_MODES)('%s', (mode) => {
  test('chunk.viteMetadata names the stylesheets and assets of each chunk', async () => {
    const project = createApp({
      'main.js': `import './main.css'; import url from './a.png'; console.log(url); import('./lazy.js')`,
      'lazy.js': `import './lazy.css'; console.log('lazy')`,
      'main.css': 'a { color: red }',
      'lazy.css': 'b { color: red }',
      'a.png': large('a'),
    })
    const found = {}
    const plugin = {
      name: 'reading',
      enforce: 'post',
      generateBundle(_options, bundle) {
        for (const { name, viteMetadata } of Object.values(bundle)) {
          if (viteMetadata) found[name] = [[...viteMetadata.importedCss], [...viteMetadata.importedAssets]]
        }
      },
    }
    const output = { assetFileNames: '[name][extname]' }
    await buildApp(project, { plugins: [plugin], build: { rollupOptions: { output } } }, mode)
    expect(found).toEqual({ index: [['index.css'], ['a.png']], lazy: [['lazy.css'], []] })
  })

  test('the plugins in rollupOptions know their environment too', async () => {
    const seen = []
    const plugin = {
      name: 'looking',
      buildStart() {
        seen.push(this.environment.name)
      },
    }
    await buildApp(
      createApp({ 'main.js': 'console.log(1)' }),
      { build: { rollupOptions: { plugins: [plugin] } } },
      mode,
    )
    expect(seen).toEqual(['client'])
  })

  test('a plugin may hand in the text of its stylesheet as late as renderChunk', async () => {
    let cssPost
    const plugin = {
      name: 'late',
      configResolved: ({ plugins }) => void (cssPost = plugins.find(({ name }) => name === 'vite:css-post')),
      resolveId: (source) => (source === 'late.css' ? '/late.css' : null),
      load: (id) => (id === '/late.css' ? '#placeholder { top: 0 }' : null),
      renderChunk: {
        order: 'pre',
        async handler(_code, chunk) {
          if (!chunk.moduleIds.includes('/late.css')) return
          // The other chunk gets through its hooks first.
          await new Promise(setImmediate)
          await cssPost.transform.call(this, '.late { color: red }', '/late.css')
        },
      },
    }
    const project = createApp({ 'main.js': `import 'late.css'; import('./lazy.js')`, 'lazy.js': 'console.log(1)' })
    await buildApp(project, { plugins: [plugin] }, mode)
    const sheets = project.list().filter((name) => name.endsWith('.css'))
    expect(sheets.map((name) => project.read(`dist/${name}`).trim())).toEqual(['.late{color:red}'])
  })

  test("Rolldown's ways to split chunks, and its postBanner, give the same files", async () => {
    const files = {
      'main.js': `import './vendor/a.js'; import './vendor/special.js'; import('./lazy.js')`,
      ...Object.fromEntries(
        ['vendor/a', 'vendor/special', 'lazy'].map((name) => [`${name}.js`, `console.log('${name}')`]),
      ),
    }
    const groups = [
      { name: 'vendor', test: /vendor/ },
      { name: (id) => (id.includes('special') ? 'special' : null), priority: 1, debugName: 'special' },
    ]
    async function scriptsWith(options) {
      const project = createApp(files)
      const output = { entryFileNames: '[name].js', chunkFileNames: '[name].js', postBanner: '/*! mine */', ...options }
      const { warnings } = await buildApp(project, { build: { rolldownOptions: { output } } }, mode)
      expect(warnings).toEqual([])
      expect(project.read('dist/index.js')).toMatch(/^\/\*! mine \*\//)
      return project.list().filter((name) => /^(?:index|lazy|special|vendor)\.js$/.test(name))
    }
    expect(await scriptsWith({ codeSplitting: false })).toEqual(['index.js'])
    expect(await scriptsWith({ codeSplitting: { groups } })).toEqual(['index.js', 'lazy.js', 'special.js', 'vendor.js'])
  })
})

test('what only Rolldown can do gets one warning on Rollup', async () => {
  const { esmExternalRequirePlugin } = await import('vite')
  const plugins = [
    esmExternalRequirePlugin({ external: ['a'] }),
    { name: 'tuning', config: () => ({ build: { rolldownOptions: { checks: { eval: false } } } }) },
    { name: 'binary', load: (id) => (id.endsWith('.bin.js') ? { code: '', moduleType: 'binary' } : null) },
    { name: 'composed', transform: { filter: [{ kind: 'include' }], handler() {} } },
  ]
  const rolldownOptions = {
    optimization: { inlineConst: false },
    transform: { dropLabels: ['DEV'] },
    output: { strictExecutionOrder: true, codeSplitting: { minSize: 1 } },
  }
  const files = {
    'main.js': `import './a.bin.js'; import './b.bin.js'; console.log(1)`,
    'a.bin.js': '',
    'b.bin.js': '',
  }
  const { warnings } = await buildWatched(files, { plugins, build: { rolldownOptions } })
  const ineffective = (name) =>
    `The option "build.rolldownOptions.${name}" has no effect on Rollup. Remove it, or set build.bundler to "rolldown".`
  expect(warnings.toSorted()).toEqual([
    ineffective('optimization'),
    ineffective('output.codeSplitting.minSize'),
    ineffective('output.strictExecutionOrder'),
    ineffective('transform'),
    'The plugin "binary" gives a module the type "binary", which is not supported. It is read by its name.',
    'The plugin "builtin:esm-external-require" is a part of Rolldown, and has no effect on Rollup. Set build.bundler to "rolldown".',
    'The plugin "composed" filters "transform" with a list of expressions, which only Rolldown reads. The hook gets every module.',
  ])
})

test('what only Rollup can do gets one warning on Rolldown, through the logger', async () => {
  const printed = vi.spyOn(console, 'warn')
  onTestFinished(() => printed.mockRestore())
  const files = { 'main.js': `import Work from './work.js?worker'; new Work()`, 'work.js': 'postMessage(1)' }
  const rollupOptions = { maxParallelFileOps: 2, output: { experimentalMinChunkSize: 3500 } }
  const { warnings } = await buildWatched(files, { build: { rollupOptions }, worker: { rollupOptions } }, 'rolldown')
  expect(warnings.map((warning) => /"(.*?)" has no effect on Rolldown/.exec(warning)?.[1]).sort()).toEqual([
    'build.rollupOptions.maxParallelFileOps',
    'build.rollupOptions.output.experimentalMinChunkSize',
    'worker.rollupOptions.maxParallelFileOps',
    'worker.rollupOptions.output.experimentalMinChunkSize',
  ])
  expect(printed).not.toHaveBeenCalled()
})

test.each(BUILD_MODES)("%s: a worker's build hides the warnings that the main build hides", async (mode) => {
  const files = {
    'main.js': `import Work from './work.js?worker'; new Work()`,
    'work.js': `import { a } from 'ring'; postMessage(a(eval('1')))`,
    'node_modules/ring/package.json': '{ "type": "module" }',
    'node_modules/ring/index.js': `'use client'; import { b } from './b.js'; export const a = () => [b, this]`,
    'node_modules/ring/b.js': `import { a } from './index.js'; export const b = () => a`,
  }
  const { warnings } = await buildWatched(files, {}, mode)
  expect(warnings).toEqual([expect.stringContaining('eval')])
})

test("a worker's Rolldown options are mapped on Rollup", async () => {
  const output = { postBanner: '/*! first */', topLevelVar: true, keepNames: true }
  const files = { 'main.js': `import Work from './work.js?worker'; new Work()`, 'work.js': 'postMessage(1)' }
  const { warnings, project } = await buildWatched(files, { worker: { rolldownOptions: { output } } })
  expect(warnings.map((warning) => /"(.*?)" has no effect/.exec(warning)?.[1]).sort()).toEqual([
    'worker.rolldownOptions.output.keepNames',
    'worker.rolldownOptions.output.topLevelVar',
  ])
  const script = project.list().find((name) => name.includes('work-'))
  expect(project.read(`dist/${script}`)).toContain('/*! first */')
})

test('under rollup --watch, build.watch tells a plugin to name its dependencies', async () => {
  const project = createApp({ 'main.js': 'console.log("WORD")', 'word.txt': 'first' })
  const plugin = {
    name: 'filling',
    transform(code, id) {
      if (!id.endsWith('/main.js')) return null
      if (this.environment.config.build.watch) this.addWatchFile(project.path('word.txt'))
      return { code: code.replace('WORD', project.read('word.txt')), map: null }
    },
  }
  const { rebuild } = await watchBundle(project, {
    output: { entryFileNames: 'entry.js' },
    plugins: [web.default({ root: project.root, logLevel: 'silent', plugins: [plugin] })],
  })
  await rebuild({ 'word.txt': 'second' })
  expect(project.read('dist/entry.js')).toContain('second')
})

test('a module that a plugin gives as TypeScript maps back to its file', async () => {
  const plugin = {
    name: 'compiling',
    transform: {
      filter: { id: /\.say$/ },
      handler: (code) => ({
        code: `type A = 1\nconsole.log('${code.trim()}' as string)`,
        // The second line comes from the file's third.
        map: { version: 3, sources: ['a.say'], names: [], mappings: ';AAEA' },
        moduleType: 'ts',
      }),
    },
  }
  const options = { plugins: [plugin], build: { sourcemap: true, minify: false } }
  const { project, warnings } = await buildWatched({ 'main.js': `import './a.say'`, 'a.say': '\n\nhello' }, options)
  const script = project.list().find((name) => name.endsWith('.js'))
  const lines = project.read(`dist/${script}`).split('\n')
  const line = lines.findIndex((text) => text.includes('hello')) + 1
  const { originalPositionFor, TraceMap } = await import('@jridgewell/trace-mapping')
  const position = originalPositionFor(new TraceMap(project.read(`dist/${script}.map`)), { line, column: 0 })
  expect(position).toMatchObject({ source: '../../a.say', line: 3 })
  expect(warnings).toEqual([])
})
