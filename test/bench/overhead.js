import { execFileSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { rollup } from 'rollup'
import { median, printTable } from './table.js'

const FEATURES = ['assets', 'json', 'css', 'glob', 'workers', 'wasm', 'env', 'html']
const MODULES = 1000

function importTime(name) {
  const script = `const began = performance.now(); await import('rollup-preset-web/${name}'); console.log(String(performance.now() - began))`
  return Number(execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: import.meta.dirname }))
}

/** Plain JavaScript, which uses no feature. */
function writePlainApp(folder) {
  mkdirSync(folder, { recursive: true })
  for (let index = 0; index < MODULES; index++) {
    const children = [1, 2, 3, 4].map((branch) => index * 4 + branch).filter((child) => child < MODULES)
    const imports = children.map((child) => `import { sum${child} } from './${child}.js'\n`).join('')
    const body = `const rows = input.filter((row) => row.id % ${index + 2}).map(({ id, size }) => ({ id, size: size * ${index} }))`
    writeFileSync(
      join(folder, `${index}.js`),
      `${imports}export function sum${index}(input) {\n  ${body}\n  return [rows.length, ${children.map((child) => `sum${child}(rows)`)}]\n}\n`,
    )
  }
}

async function buildTime(folder, plugins) {
  const began = performance.now()
  await (await rollup({ input: join(folder, '0.js'), plugins })).generate({ format: 'es' })
  return performance.now() - began
}

/** What each plugin costs a build that does not use its feature. A plugin with no hooks shows the noise. */
export async function reportOverhead(folder, runs) {
  writePlainApp(folder)
  const rows = []
  for (const name of ['none', ...FEATURES]) {
    const create = name === 'none' ? () => ({ name }) : (await import(`rollup-preset-web/${name}`)).default
    const ratios = []
    for (let run = 0; run < runs * 6; run++) {
      // Which build goes first alternates, so that neither always pays for the other's garbage.
      const order = run % 2 ? [[], [create()]] : [[create()], []]
      const times = [await buildTime(folder, order[0]), await buildTime(folder, order[1])]
      ratios.push(run % 2 ? times[1] / times[0] : times[0] / times[1])
    }
    const imports = name === 'none' ? [0] : Array.from({ length: runs * 2 }, () => importTime(name))
    rows.push([name, median(imports).toFixed(0), ((median(ratios) - 1) * 100).toFixed(1)])
  }
  printTable(['Plugin', 'Import (ms)', 'Added to the build (%)'], rows)
}
