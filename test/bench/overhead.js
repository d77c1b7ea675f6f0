import { execFileSync } from 'node:child_process'
import { randomInt } from 'node:crypto'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { rollup } from 'rollup'
import { median, printTable } from './table.js'

const FEATURES = ['assets', 'json', 'css', 'glob', 'workers', 'wasm', 'env', 'html']
/** Short builds, so that those of one round meet the same machine. */
const MODULES = 200

/** In a process that has loaded Rollup, as that of any build has. */
function importTime(name) {
  const script = `await import('rollup'); const began = performance.now(); await import('rollup-preset-web/${name}'); console.log(String(performance.now() - began))`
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

/** Compared round by round, since the machine's speed drifts by more than what is measured here. */
function addedPercent(times, bareTimes) {
  return (median(times.map((time, round) => time / bareTimes[round])) - 1) * 100
}

function shuffled(items) {
  const left = [...items]
  return items.map(() => left.splice(randomInt(left.length), 1)[0])
}

/** What each plugin costs a build that does not use its feature. A plugin with no hooks shows the noise. */
export async function reportOverhead(folder, runs) {
  writePlainApp(folder)
  const entrants = [
    { name: 'bare', plugins: () => [], times: [] },
    { name: 'no hooks', plugins: () => [{ name: 'none' }], times: [] },
  ]
  for (const name of FEATURES) {
    const { default: create } = await import(`rollup-preset-web/${name}`)
    entrants.push({ name, plugins: () => [create()], times: [] })
  }
  for (let round = 0; round < runs * 50; round++) {
    // In any order, so that none always pays for the same other's garbage.
    for (const { plugins, times } of shuffled(entrants)) times.push(await buildTime(folder, plugins()))
  }
  const [bare, ...others] = entrants
  const rows = others.map(({ name, times }) => [
    name,
    FEATURES.includes(name) ? median(Array.from({ length: runs * 3 }, () => importTime(name))).toFixed(0) : '',
    addedPercent(times, bare.times).toFixed(1),
  ])
  printTable(['Plugin', 'Import (ms)', 'Added to the build (%)'], rows)
}
