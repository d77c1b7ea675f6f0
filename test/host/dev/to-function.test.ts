import { expect, test } from 'vitest'
import { mayAssign } from '../../../host/dev/runner-transform/assignments.ts'
import { toFunction } from '../../../host/dev/runner-transform/to-function.ts'

test.each([
  'const [value, setValue] = useState(name); use(name, { name })',
  'let name = 1; other.name = 2; name === 3; name >= 4; (name) => name',
  'table["$" + keys[i]] = name; for (let i = 0; i < name; i++) // ---\n total += name',
  'for (const name of names) url = `${key}=${name}`',
])('needs no parse to see that nothing is assigned in %s', (code) => {
  expect(mayAssign(code, new Set(['name']))).toBe(false)
})

test.each(['\n', '\r\n'])('keeps lines and columns in place, with %j between lines', (lineEnd) => {
  const lines = [
    'import {',
    '  a,',
    "} from 'a'; mark(1)",
    'export default function () { mark(import.meta, import(a), mark(2)) }',
    'export const b = mark(3)',
  ]
  const { code, shifts } = toFunction(lines.join(lineEnd), '/main.js', false)
  const columnsOf = (texts) => texts.map((text) => text.lastIndexOf('mark'))
  expect(columnsOf(code.split('\n').slice(1, -1))).toEqual(columnsOf(lines))
  expect(shifts).toEqual([])
})

test('refuses an import phase, and says what to do', () => {
  expect(() => toFunction("\nimport defer * as a from 'a'", 'main.js', false)).toThrow(
    "main.js:2:1: `import defer` can't be used in a batch or in the module runner.\nUse a plain import, or for the browser set `server.batch` to false.",
  )
})
