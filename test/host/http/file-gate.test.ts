import fc from 'fast-check'
import { expect, test } from 'vitest'
import { createFileGate } from '../../../host/http/file-gate.ts'
import { createProject, symlink } from '../../support/project.ts'
import { seeded } from '../../support/properties.ts'
import { layerConfig } from './layer.ts'

function setUp(fs, dir) {
  const files = {
    'a.js': '',
    '.env': '',
    'sub/b.js': '',
    '../outside/c.js': '',
    '../outside/in/d.js': '',
    '../app2/e.js': '',
  }
  const project = createProject(files, { dir })
  const config = layerConfig(project.root, { fs })
  return { project, config, gate: createFileGate(config) }
}

test.each(['app', '.hidden [1] (C#) ?é'])('denies secrets in any case and spelling, in the folder %s', (dir) => {
  const { project, gate } = setUp({}, dir)
  const secrets = [
    '.env',
    '.ENV',
    '.env.local',
    'sub/.Env.Production',
    'a.pem',
    'A.KEY',
    '.git/config',
    '.GIT/a/.b',
    '.npmrc',
  ]
  const spellings = [
    '.env.',
    '.env ',
    '.env::$DATA',
    'sub\\..\\.env',
    '.git\\config',
    '.git./HEAD',
    'a\nb/.env',
    '.env/',
    'a.js\0',
  ]
  expect([...secrets, ...spellings].filter((name) => gate.allows(`${project.root}/${name}`))).toEqual([])
  const harmless = ['a.js', 'sub/../a.js', 'env.js', '.envoy', 'a.key.js', '.github/a', 'missing/x']
  expect(harmless.filter((name) => !gate.allows(`${project.root}/${name}`))).toEqual([])
})

test('judges where a link leads, and its own name too', () => {
  const { project, gate } = setUp()
  const links = { secret: '.env', out: '../outside', deep: '../outside/in', fine: 'sub', 'a.pem': 'a.js' }
  for (const [name, target] of Object.entries(links)) symlink(project.path(target), project.path(name))
  const names = ['secret', 'out/c.js', 'out/missing', 'deep/../c.js', 'a.pem', 'fine/b.js', '../app2/e.js']
  expect(names.filter((name) => gate.allows(`${project.root}/${name}`))).toEqual(['fine/b.js'])
})

test('an id is judged by its file, whatever the query', () => {
  const { project, gate } = setUp()
  for (const query of ['', '?raw', '?import&raw??', '?inline=1.wasm?init', '?/../a.js', '#x', '?x=.js']) {
    expect(() => gate.assert(project.path('.env') + query)).toThrow(
      'This file is not served, because server.fs.deny covers it.',
    )
    expect(() => gate.assert(project.path('../outside/c.js') + query)).toThrow('outside server.fs.allow')
  }
  expect(() => gate.assert(`${project.path('a.js')}?/../.env`)).toThrow('server.fs.deny')
  expect(() => gate.assert(`${project.path('a.js')}?/../../outside/c.js`)).toThrow('server.fs.allow')
  for (const id of [`${project.path('a.js')}?raw`, '\0virtual', 'virtual:x'])
    expect(() => gate.assert(id)).not.toThrow()
})

test('admitted files and further folders pass allow, but never deny', () => {
  const { project, config, gate } = setUp()
  gate.admit(project.path('../outside/c.js'))
  gate.admit(project.path('.env'))
  const allowed = (by) =>
    ['../outside/c.js', '../outside/in/d.js', '.env', '../outside/.env'].filter((name) => by.allows(project.path(name)))
  expect(allowed(gate)).toEqual(['../outside/c.js'])
  expect(allowed(gate.including(project.path('../outside')))).toEqual(['../outside/c.js', '../outside/in/d.js'])
  config.server.fs.allow.push(project.path('../outside/in'))
  expect(allowed(gate)).toEqual(['../outside/c.js', '../outside/in/d.js'])
})

test('deny takes patterns from the root, and holds when strict is off', () => {
  const { project, gate } = setUp({ strict: false, deny: ['sub/**', '*.sql'] })
  const names = ['SUB/b.js', 'x/dump.SQL', '../outside/c.js', 'x/sub/b.js']
  expect(names.filter((name) => gate.allows(project.path(name)))).toEqual(['../outside/c.js', 'x/sub/b.js'])
  expect(gate.isProjectFile(project.path('../outside/c.js'))).toBe(false)
})

test('no way through the folders leads to a secret', () => {
  const { project, gate } = setUp()
  const way = fc.array(fc.constantFrom('..', '.', '', 'sub', 'app', 'outside', 'a?b', 'a#b', '.x'), { maxLength: 6 })
  const property = fc.property(
    way,
    fc.mixedCase(fc.constantFrom('.env', '.npmrc', 'x.pem')),
    (folders, name) => !gate.allows([project.root, ...folders, name].join('/')),
  )
  fc.assert(property, seeded())
})
