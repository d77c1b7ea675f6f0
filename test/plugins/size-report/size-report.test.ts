import { stripVTControlCharacters } from 'node:util'
import sizeReport from 'rollup-preset-web/size-report'
import { expect, test } from 'vitest'
import { buildApp, createApp } from '../../support/app.ts'
import { bundle, watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'

function recordingLogger() {
  const lines = { info: [], warn: [] }
  const record = (level) => (message) => lines[level].push(...stripVTControlCharacters(message).split('\n'))
  return {
    lines,
    logger: { info: record('info'), warn: record('warn'), warnOnce: record('warn'), error: record('warn') },
  }
}

const logging = (length) => `console.log("${'x'.repeat(length)}");`

test('lists files by kind and size, and warns of a large chunk', async () => {
  const project = createProject({ 'main.js': logging(1_200_000) })
  const { lines, logger } = recordingLogger()
  const emit = {
    name: 'emit',
    buildStart() {
      this.emitFile({ type: 'asset', fileName: 'a.css', source: 'é'.repeat(500) })
      this.emitFile({ type: 'asset', fileName: 'photo.png', source: 'x'.repeat(2000) })
    },
  }
  await bundle(project, {
    input: 'main.js',
    plugins: [emit, sizeReport({ root: project.root, logger })],
    output: { sourcemap: 'hidden' },
  })
  expect(lines.info).toEqual([
    'dist/photo.png      2.00 kB',
    'dist/a.css          1.00 kB │ gzip: 0.03 kB',
    expect.stringMatching(/^dist\/main\.js {4}1,200\.02 kB │ gzip: 1\.\d\d kB │ map: [\d,.]+ kB$/),
  ])
  expect(lines.warn).toEqual([
    'Some chunks are larger than 500 kB: main.js (1,200.02 kB).',
    'Split them with import() or output.manualChunks, or raise chunkSizeWarningLimit.',
  ])
})

test("the preset reports through the config's logger", async () => {
  const { lines, logger } = recordingLogger()
  const build = { reportCompressedSize: false, chunkSizeWarningLimit: 2 }
  await buildApp(createApp({ 'main.js': logging(3000) }), { logLevel: 'info', customLogger: logger, build })
  expect(lines.info).toEqual([
    expect.stringMatching(/^dist\/index\.html +[\d.]+ kB$/),
    expect.stringMatching(/\.js +3\.\d\d kB$/),
  ])
  expect(lines.warn[0]).toContain('larger than 2 kB')
})

test("alone, it reports each watch rebuild in the bundler's log", async () => {
  const project = createProject({ 'main.js': logging(1000) })
  const logs = []
  const onLog = (_level, { message }) => logs.push(stripVTControlCharacters(message))
  const watcher = await watchBundle(project, { input: 'main.js', onLog, plugins: [sizeReport()] })
  await watcher.rebuild({ 'main.js': logging(2000) })
  expect([logs[0], logs.at(-1)]).toEqual([
    expect.stringContaining('main.js  1.02 kB'),
    expect.stringContaining('main.js  2.02 kB'),
  ])
})
