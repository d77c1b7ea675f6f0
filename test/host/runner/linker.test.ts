import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { seeded } from '../../support/properties.ts'
import { runInLinker, runInNode } from './programs.ts'

const one = (main, others = {}) => ({ files: { 'main.js': main, ...others }, entries: ['main.js', 'main.js'] })

const WRITES = [
  'n = 5',
  'n += 2',
  'n ||= 3',
  'n **= 2',
  'n++',
  '--n',
  '(n) = 6',
  '(n)++',
  '[n] = [7]',
  '[, ...n] = [1, 2]',
  '({ n } = { n: 8 })',
  '({ n = 9 } = {})',
  '({ "a]": n } = { "a]": 4 })',
  '({ a: [{ b: n }] } = { a: [{ b: 3 }] })',
  'for (n of [1, 2]) ;',
  'for (n in { k: 1 }) { continue }',
  'for ([n] of [[4]]) n++',
  'for ({ n } of [{ n: 2 }]) if (n) break',
  'n /* c */ = 1',
  'n // c\n= 2',
  '++ /* c */ n',
  'n /* c */ ++',
  '// let\nn = 4',
  'n = n = n + 1',
  'if (true) [n] = [3]',
  'for (/* c */ n of [6]);',
]

const SAMPLES = {
  ...Object.fromEntries(
    WRITES.map((write) => [
      `the write ${write}`,
      one(
        `import { n, write } from './a.js'; import * as all from './b.js'
        write(); log(n, all.m, attempt(() => { ${write} }), n)`,
        {
          'a.js': `export let n = 0\nexport function write() {\n${write}\n}`,
          'b.js': `export { n as m } from './a.js'`,
        },
      ),
    ]),
  ),
  'default exports and their names': one(
    `${[...'abcdefghij'].map((name) => `import ${name} from './${name}.js'`).join('\n')}
    log([a, b, c, d, e, f, g, h, j].map((value) => value.name), i)`,
    {
      'a.js': 'export default function () {}\n(log)("a")',
      'b.js': 'export default async function* () {}',
      'c.js': 'export default class {}\n[1].forEach(() => log("c"))',
      'd.js': 'export default class extends Array {}',
      'e.js': 'export default () => {}',
      'f.js': 'export /* c */ default\nfunction\nnamed() {}',
      'g.js': 'export default class Named { static self = Named }',
      'h.js': 'export default\n(function () {})',
      'i.js': 'let classes = 1\nexport default classes\nclasses++',
      'j.js': 'export default function(){}',
    },
  ),
  'every form of import': one(
    `#!/usr/bin/env node
    log(1)
    import d, { a, a as from, "x y" as spaced, default as as, /* } */ __proto__, } from './a.js'
    (log)(2)
    import d2, * as all from "./a.js"
    import {} from './a.js'
    import{a as \\u0062}from'./a.js'
    export {}
    export { all, a as "1", spaced }
    export * as again from './a.js'
    log(d, a, from, spaced, as, d2, b, __proto__, Object.keys(all), this, typeof import.meta, 'export {}', '$ww0$ $w0$')`,
    {
      'a.js': `export const { a, k: [z = 2] } = { a: 1, k: [] }, y = 3; export { y as "x y", z as default, z as __proto__ }`,
    },
  ),
  'uses of an import': one(
    `import { f, C, o, v } from './a.js'
    log(f(), f\`\`, f?.(), (f)(), new C().k, new o.C().k, new C instanceof C, JSON.stringify({ v, [v]: v, o: { v: 2 }.v }))
    f()
    f()
    class D extends C { v = v; [v]() {} static { var f = 1; log(f) } }
    v: for (;;) break v
    log(new D().v, ((v) => v)(2), ((a = v) => { var v = 3; return [a, v] })(), (function v() { return typeof v })())
    log((class v { static t = typeof v }).t, (() => { { var v = 4 } return v })(), (({ v: w = v }) => w)({}))
    try { throw 5 } catch (v) { log(v) }
    for (const v of [6]) log(v)
    switch (v) { case 1: let v = 7; log(v) }
    { function v() {} log(typeof v) }
    log(v)
    export default v`,
    { 'a.js': 'export function f() { return this }\nexport class C { k = 1 }\nexport const o = { C }, v = 1' },
  ),
  'a namespace object': one(
    `import * as ns from './a.js'
    log(Object.keys(ns), Object.getPrototypeOf(ns), Object.isExtensible(ns), Object.prototype.toString.call(ns), 'b' in ns, ns.c)
    ns.bump()
    log(JSON.stringify(Object.getOwnPropertyDescriptor(ns, 'b')), ns === await import('./a.js'), ns.self === ns)
    for (const change of [() => { ns.b = 1 }, () => { ns.c = 1 }, () => delete ns.b, () => Object.freeze(ns), () => { ns = 1 },
      () => Object.defineProperty(ns, 'b', { value: 9 })]) log(attempt(change))`,
    { 'a.js': `export let b = 1, A = 2; export const bump = () => b++; export * as self from './a.js'` },
  ),
  'a hoisted function that a cycle calls before its module has run': one(
    `import './early.js'; import './value.js'; import { read } from './late.js'; export function call() { return read() }
    log(call())`,
    {
      'early.js': `import { call } from './main.js'; log(attempt(call))`,
      'late.js': `import { value } from './value.js'; export function read() { return value }`,
      'value.js': 'export const value = 1',
    },
  ),
  'awaits that only a parser tells apart': one(
    `import './a.js'; import './b.js'; import './c.js'; import './d.js'; log('main')`,
    {
      'a.js': `await (0)\nlog('a')`,
      'b.js': `for await (const x of [1]) log('b')`,
      'c.js': `async function f() { await 0 }\nlog('c await')`,
      'd.js': `class A { [await 'k']() {} }\nlog('d')`,
    },
  ),
}

const NAMES = ['a', 'b', 'f', 'default']
const DECLARATIONS = {
  a: (id) => `export let a = '${id}.a'\nexport function bump() { a += '+' }`,
  b: (id) => `export var b = '${id}.b'`,
  f: (id) => `export function f() { return '${id}.f(' + reads() + ')' }`,
  default: (id) => `export default '${id}.default'`,
}

const graphs = fc.integer({ min: 2, max: 6 }).chain((size) => {
  const target = fc.nat(size - 1)
  const module = fc.record({
    edges: fc.array(
      fc.tuple(target, fc.constantFrom('bare', 'named', 'named', 'all', 'star'), fc.constantFrom(...NAMES)),
      { maxLength: 3 },
    ),
    missing: fc.constantFrom(...Array(12).fill(undefined), ...NAMES),
    forward: fc.option(target, { freq: 2 }),
    awaits: fc.constantFrom(0, 0, 0, 1, 3),
    throws: fc.constantFrom(...Array(15).fill(false), true),
  })
  return fc.record({
    modules: fc.array(module, { minLength: size, maxLength: size }),
    entries: fc.array(target, { minLength: 2, maxLength: 2 }),
  })
})

function moduleCode({ edges, missing, forward, awaits, throws }, id) {
  const imports = edges.map(([to, kind, name], index) => {
    const clause = {
      bare: 'import',
      named: `import { ${name} as i${index} } from`,
      all: `import * as i${index} from`,
      star: 'export * from',
    }
    return `${clause[kind]} './${to}.js'`
  })
  const uses = edges.flatMap(
    ([, kind, name], index) => ({ named: [`i${index}`], all: [`i${index}.${name}`] })[kind] ?? [],
  )
  const bumps = edges.flatMap(([, kind], index) => (kind === 'all' ? [`attempt(() => i${index}.bump())`] : []))
  const report = `log(${id}, ${uses.map((use) => `attempt(() => typeof ${use} === 'function' ? ${use}() : ${use})`)})`
  return [
    ...imports,
    forward === null || forward >= id ? '' : `export { a as c } from './${forward}.js'`,
    `function reads() { return [${uses.map((use) => `attempt(() => typeof ${use})`)}] }`,
    report,
    'await 0\n'.repeat(awaits),
    ...NAMES.filter((name) => name !== missing).map((name) => DECLARATIONS[name](id)),
    ...bumps,
    report,
    throws ? `throw 'thrown by ${id}'` : '',
  ].join('\n')
}

describe.each(['live', 'copied'])('with %s imports, the linker does as Node does', (form) => {
  test('on samples of the syntax', async () => {
    const expected = runInNode(Object.values(SAMPLES))
    for (const [index, [name, program]] of Object.entries(SAMPLES).entries()) {
      expect(expected[index].join(), name).not.toContain('rejects')
      expect.soft(await runInLinker(program, form), name).toEqual(expected[index])
    }
  })

  test('on generated graphs with cycles, awaits, stars and errors', async () => {
    const programs = fc.sample(graphs, seeded(150)).map(({ modules, entries }) => ({
      files: Object.fromEntries(modules.map((module, id) => [`${id}.js`, moduleCode(module, id)])),
      entries: entries.map((id) => `${id}.js`),
    }))
    const expected = runInNode(programs)
    for (const [index, program] of programs.entries()) {
      expect(await runInLinker(program, form), JSON.stringify(program, null, 1).replaceAll('\\n', '\n')).toEqual(
        expected[index],
      )
    }
  })
})

test('links a chain of 2,000 imports below a barrel of 2,000 stars', async () => {
  const ids = Array.from({ length: 2000 }, (_, id) => id)
  const files = {
    'main.js': `import * as all from './barrel.js'; log(all.v0, Object.keys(all).length); throw 'done'`,
    'barrel.js': ids.map((id) => `export * from './${id}.js'`).join('\n'),
    ...Object.fromEntries(
      ids.map((id) => [
        `${id}.js`,
        `import { v${id + 1} } from './${id + 1}.js'; export const v${id} = v${id + 1} + 1`,
      ]),
    ),
    '2000.js': 'export const v2000 = 0',
  }
  expect(await runInLinker({ files, entries: ['main.js'] }, 'copied')).toEqual(['2000 2000', 'rejects done'])
})
