import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { subset } from 'semver'
import { expect, test } from 'vitest'
import { CHECKOUT } from '../support/project.ts'

const read = (name) => readFileSync(join(CHECKOUT, name), 'utf8')
const manifest = JSON.parse(read('package.json'))
const { packages } = JSON.parse(read('package-lock.json'))

/** The packages that are built into `dist`. */
const embedded = [...read('dist/THIRD-PARTY-LICENSES.md').matchAll(/^# (\S+) \S+ \(.+\)$/gm)].map((match) => match[1])

test('engines names only versions of Node that every dependency, peer and embedded library accepts', () => {
  const alsoRun = new Set([...Object.keys(manifest.peerDependencies), ...embedded])
  const ranges = Object.entries(packages)
    .map(([path, { dev, engines }]) => ({ name: path.split('node_modules/').at(-1), dev, range: engines?.node }))
    .filter(({ name, dev, range }) => range && (!dev || alsoRun.has(name)))
  expect(ranges.map(({ name }) => name)).toEqual(expect.arrayContaining(['oxc-transform', 'rollup', 'beasties']))
  expect(ranges.filter(({ range }) => !subset(manifest.engines.node, range))).toEqual([])
})

test('the embedded libraries come with their licences, and are not installed as well', () => {
  expect(embedded).toEqual(expect.arrayContaining(['beasties', 'htmlparser2', '@oxc-project/runtime']))
  expect(embedded.filter((name) => name in manifest.dependencies)).toEqual([])
})
