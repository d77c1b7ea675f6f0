// `npm run test:windows [-- VITEST ARGUMENTS]` runs the tests that depend on paths and files on Node for Windows. On
// Linux that Node runs under Wine, in a copy of the checkout with Windows' packages, and drives this machine's Chromium.
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { chromium } from 'playwright-core'
import { chromiumOptions } from './find-chromium.js'

const SUITE = [
  ...['assets', 'css', 'env', 'glob', 'html', 'json', 'resolve', 'wasm', 'workers'].map(
    (name) => `test/plugins/${name}/`,
  ),
  'test/whole/paths',
  'test/whole/names',
  'test/host/config/config',
  'test/host/dev/cache',
  'test/plugins/out-dir/',
  'test/host/http/dev-server-guards',
  'test/host/http/file-gate',
  'test/whole/rebuilds',
  'test/host/dev/hot-updates',
  'test/host/serve/hot',
]
/** These install packages and link to them, which cannot be done under Wine. */
const NOT_ON_WINE = [
  'test/plugins/html/script-inputs.test.ts',
  'test/plugins/workers/packages.test.ts',
  'test/plugins/out-dir/sibling-builds.test.ts',
]
const COPIED = ['package.json', 'tsconfig.json', 'vitest.config.ts', 'client', 'dist', 'examples', 'scripts', 'test']
const SOURCES = ['host', 'preset', 'plugins', 'shared']

const given = process.argv.slice(2)
const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=1', ...(given.length ? given : SUITE)]
const home = resolve(process.env.WINDOWS_TEST_DIR ?? join(tmpdir(), 'rollup-web-windows'))
const checkout = join(home, 'checkout')
const env = {
  ...process.env,
  WINEPREFIX: join(home, 'prefix'),
  WINEDEBUG: '-all',
  WINEDLLOVERRIDES: 'mscoree=;mshtml=',
}

function run(command, args, options) {
  const { status, error } = spawnSync(command, args, { env, stdio: ['pipe', 'inherit', 'inherit'], ...options })
  if (status === 0) return
  console.error(`${command} failed${error ? `: ${error.message}` : '.'}`)
  if (error)
    console.error('This needs micromamba, and the Debian packages wine, wine64 and gcc-mingw-w64-x86-64-win32.')
  process.exit(1)
}

/** Programs in Go and Rust, such as esbuild, take random bytes from a library that Wine 8 lacks. */
const RANDOM_LIBRARY = `#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) { return SystemFunction036(bytes, count); }`

function installNode() {
  const node = join(home, 'node/node.exe')
  const from = ['--platform', 'win-64', '-c', 'conda-forge']
  if (!fs.existsSync(node)) run('micromamba', ['create', '-yq', '-p', join(home, 'node'), ...from, 'nodejs=22'])
  const library = join(env.WINEPREFIX, 'drive_c/windows/system32/bcryptprimitives.dll')
  if (!fs.existsSync(env.WINEPREFIX)) run('wine', ['winecfg', '-v', 'win10'])
  if (!fs.existsSync(library))
    run('x86_64-w64-mingw32-gcc', ['-shared', '-xc', '-o', library, '-', '-ladvapi32'], { input: RANDOM_LIBRARY })
  const shares = join(env.WINEPREFIX, 'dosdevices/unc/wine.invalid')
  if (fs.mkdirSync(shares, { recursive: true })) fs.symlinkSync('/', join(shares, 'disk'))
  return node
}

function copyCheckout() {
  const filter = (file) => !file.endsWith('node_modules')
  for (const name of [...COPIED, ...SOURCES, 'package-lock.json']) {
    fs.rmSync(join(checkout, name), { recursive: true, force: true })
    fs.cpSync(name, join(checkout, name), { recursive: true, filter })
  }
  const lockfile = fs.readFileSync('package-lock.json', 'utf8')
  const stamp = join(checkout, 'node_modules/.installed')
  if (!fs.existsSync(stamp) || fs.readFileSync(stamp, 'utf8') !== lockfile) {
    const flags = ['--os=win32', '--cpu=x64', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']
    run('npm', ['ci', ...flags], { cwd: checkout })
    fs.writeFileSync(stamp, lockfile)
  }
  // Wine makes no junctions. So the tests' projects lie where they find the packages by themselves.
  const installed = join(checkout, 'node_modules/rollup-preset-web')
  const projects = join(home, 'projects')
  for (const folder of [installed, projects]) fs.rmSync(folder, { recursive: true, force: true })
  for (const name of ['package.json', 'dist', 'client']) fs.cpSync(name, join(installed, name), { recursive: true })
  fs.mkdirSync(projects)
  fs.symlinkSync(join(checkout, 'node_modules'), join(projects, 'node_modules'))
}

async function runUnderWine() {
  fs.mkdirSync(checkout, { recursive: true })
  const node = installNode()
  copyCheckout()
  const browser = await chromium.launchServer({ ...chromiumOptions(), host: '127.0.0.1' })
  // Under Wine, Node cannot write to a Unix pipe, so its output goes through a file.
  const log = join(home, 'output.log')
  const output = fs.openSync(log, 'w')
  const wine = spawn('wine', [node, ...vitest, ...NOT_ON_WINE.map((file) => `--exclude=${file}`)], {
    cwd: checkout,
    stdio: ['ignore', output, output],
    env: { ...env, TEST_ON_WINE: '1', TEST_BROWSER: browser.wsEndpoint() },
  })
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => wine.kill())
  const tail = spawn('tail', ['-n+1', '-s0.2', '-f', `--pid=${wine.pid}`, log], { stdio: 'inherit' })
  const [[status]] = await Promise.all([once(wine, 'exit'), once(tail, 'exit')]).finally(() => browser.close())
  return status
}

const status =
  process.platform === 'win32' ? spawnSync(process.execPath, vitest, { stdio: 'inherit' }).status : await runUnderWine()
process.exit(status ?? 1)
