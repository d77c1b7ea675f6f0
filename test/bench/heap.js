import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { withPage } from './browser.js'
import { startTalking } from './processes.js'
import { printTable } from './table.js'
import { CLI } from './tools.js'

const CHECKPOINTS = [10, 500, 1000, 2000]
const MODULE_LENGTH = 110_000

/** Buffers lie outside the heap, so they are added. */
const PROBE = `process.on('SIGUSR2', () => {
  gc(); gc()
  const { heapUsed, external } = process.memoryUsage()
  console.log('heap ' + (heapUsed + external) + ' bytes')
})`

function moduleCode(edit) {
  let code = `window.edit = ${edit}\nimport.meta.hot.accept()\n`
  for (let row = 0; code.length < MODULE_LENGTH; row++) {
    code += `export const row${row} = (size: number): string => 'row ${row} of edit ${edit}: ' + size * ${row}\n`
  }
  return code
}

/** The dev server's memory while one large module is saved again and again, and a page takes each update. */
export async function reportHeap(app) {
  mkdirSync(app, { recursive: true })
  writeFileSync(join(app, 'index.html'), '<script type="module" src="/large.ts"></script>')
  writeFileSync(join(app, 'large.ts'), moduleCode(0))
  const node = ['--expose-gc', '--import', `data:text/javascript,${encodeURIComponent(PROBE)}`]
  const server = startTalking(app, [...node, CLI, 'dev', '--host', '127.0.0.1', '--port', '0'])
  const sizes = []
  try {
    const [url] = await server.prints(/http:\/\/[\d.:]+\//)
    await withPage(async (page) => {
      await page.goto(url)
      await page.timeOf('window.edit === 0')
      for (let edit = 1; edit <= CHECKPOINTS.at(-1); edit++) {
        writeFileSync(join(app, 'large.ts'), moduleCode(edit))
        await page.timeOf(`window.edit === ${edit}`)
        if (!CHECKPOINTS.includes(edit)) continue
        server.output = ''
        server.kill('SIGUSR2')
        const [, bytes] = await server.prints(/heap (\d+) bytes/)
        sizes.push((bytes / 2 ** 20).toFixed(1))
      }
    })
  } finally {
    await server.stop()
  }
  printTable(['Edits of a 110 kB module', ...CHECKPOINTS.map(String)], [['Heap and buffers (MB)', ...sizes]])
}
