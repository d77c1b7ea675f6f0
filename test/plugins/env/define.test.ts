import { parseAst } from 'rollup/parseAst'
import { expect, it } from 'vitest'
import { findReplacements, mentionPattern } from '../../../plugins/env/define.ts'
import { spliceEdits } from '../../../shared/utils/edits.ts'

const NAMES = new Map(
  Object.entries({ V: '"v"', O: '{"n":1}', G: 'globalThis', 'a.b': '1', 'a.b.c': 'true', 'typeof w': '"object"' }),
)
const replace = (code) => spliceEdits(code, findReplacements(parseAst(code), code, NAMES))

it.each([
  ['f(V, { V }, { [V]: V }, `${V}`, "é😀", V)', 'f("v", { V: "v" }, { ["v"]: "v" }, `${"v"}`, "é😀", "v")'],
  ['f(a.b.c, a?.b.d, a["b"], a[`b`].c, a\n  .b, a.z)', 'f(true, (1).d, (1), true, (1), a.z)'],
  ['f()\nO.n\nif (f) O.n', 'f()\n;({"n":1}).n\nif (f) ({"n":1}).n'],
  ['f(() => O, typeof w, w, typeof V)', 'f(() => ({"n":1}), "object", w, typeof "v")'],
  ['{ let V; V } V; for (const V of x) V; V', '{ let V; V } "v"; for (const V of x) V; "v"'],
  ['function f(x = V) { var V }', 'function f(x = "v") { var V }'],
  [
    'const { x = V, [V]: y } = z; G = G.x; ({ G } = z)',
    'const { x = "v", ["v"]: y } = z; globalThis = globalThis.x; ({ G: globalThis } = z)',
  ],
])('replaces in %j', (code, expected) => {
  expect(mentionPattern([...NAMES.keys()]).test(code)).toBe(true)
  expect(replace(code)).toBe(expected)
})

it.each([
  '"V"; `V`; /V/; /* V */ x.V; x.a.b; V$; ({ V: 1, V() {} }); class A { V = 1; #V }',
  'V: for (;;) break V',
  'import V from "x"; import { x as O } from "x"; import * as a from "x"; f(V, O, a.b); export { V }',
  'export { V, x as O } from "x"; export * as G from "x"',
  'f(V); if (x) { var V }',
  'f(V, O); export function V() {} class O {}',
  '(function V() { V }); (class V { x = V }); ({ x: [V = 1], ...a }) => V + a.b; try {} catch ({ V }) { V }',
  'V = 1; V++; [V] = x; ({ V = 1, x: a.b } = x); delete a?.b; for (V in x);',
])('leaves %j alone', (code) => {
  expect(replace(code)).toBe(code)
})
