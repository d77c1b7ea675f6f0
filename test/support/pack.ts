import { execSync } from 'node:child_process'
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { CHECKOUT } from './project.ts'

/** Runs `npm pack` on a copy of the built checkout, since packing rebuilds `dist` under the other tests. */
export function packCheckout(folder) {
  const copy = join(folder, 'checkout')
  const { scripts: _scripts, ...manifest } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'))
  cpSync(CHECKOUT, copy, { recursive: true, filter: (file) => !/[\\/](?:node_modules|\.git)$/.test(file) })
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest))
  return join(folder, execSync('npm pack --silent --pack-destination ..', { cwd: copy, encoding: 'utf8' }).trim())
}
