import fc from 'fast-check'
import { loadEnv } from 'rollup-preset-web/env'
import { afterEach, expect, it, vi } from 'vitest'
import { createExpander } from '../../../plugins/env/expand.ts'
import { createProject } from '../../support/project.ts'
import { seeded } from '../../support/properties.ts'
import { utf16 } from '../../support/samples.ts'

afterEach(() => vi.unstubAllEnvs())

const load = (text, prefix = 'V_') => loadEnv('test', createProject({ '.env': text }).root, prefix)

it('prefers the process, then the files of the mode, and reads files as Windows saves them', () => {
  vi.stubEnv('V_E', 'process $V_A')
  const { root } = createProject({
    '.env': '\ufeffV_A=base\r\nV_B=base\r\nSECRET=s\r\nV_LINES="a\r\nb"\r\n',
    '.env.local': utf16('V_B=é\r\nV_C=local\r\n'),
    '.env.qa': 'V_C=mode\nV_D=mode',
    '.env.qa.local': 'export V_D=last # note\nV_E=file',
    '.env.other': 'V_A=other',
  })
  const before = { ...process.env }
  expect(loadEnv('qa', root, 'V_')).toEqual({
    V_A: 'base',
    V_B: 'é',
    V_C: 'mode',
    V_D: 'last',
    V_E: 'process $V_A',
    V_LINES: 'a\nb',
  })
  expect(loadEnv('qa', root, '').SECRET).toBe('s')
  expect(loadEnv('qa', false, ['V_'])).toEqual({ V_E: 'process $V_A' })
  expect({ ...process.env }).toEqual(before)
  expect(loadEnv('qa', createProject({ '.env/bin/python': '' }).root)).toEqual({})
})

it.each([
  ['$K-${K}x $LATER', 'k-kx late'],
  ['${EMPTY:-d}|${EMPTY-d}|${NONE-d}|${K:+y}|${EMPTY:+y}|${EMPTY+y}', 'd||d|y||y'],
  ['${NONE:-${NONE:-${K}}!}', 'k!'],
  ['${V_A:-own}', 'own'],
  ['\\$K $ $1 $& ${K ${K:-x', '$K $ $1 $& ${K ${K:-x'],
  ['$ESCAPED$constructor', '$K'],
])('expands %s', (value, expected) => {
  expect(load(`K=k\nEMPTY=\nESCAPED=\\$K\nV_A=${value}\nLATER=late`)).toEqual({ V_A: expected })
})

it('gives back any text whose dollar signs are escaped', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'${}:-+A\\') }), (text) => {
      const definitions = new Map([['A', { value: text.replaceAll('$', '\\$$'), file: '.env' }]])
      expect(createExpander(definitions, {})('A')).toBe(text)
    }),
    seeded(),
  )
})

it('refuses what would expand without end, and the mode "local"', () => {
  const chain = (length, value) => Array.from({ length }, (_, n) => `V_${n}=${value(`$V_${n + 1}`)}`).join('\n')
  expect(() => load('V_A=$B\nB=$V_A')).toThrow(
    '.env: The variable V_A refers to itself: V_A > B > V_A.\nWrite the value out, or write \\$ for a dollar sign that names no variable.',
  )
  expect(() => load(chain(200, (next) => next))).toThrow('The variable V_0 expands through more than 100 levels.')
  expect(() => load(chain(60, (next) => `x${next}${next}`))).toThrow('expands to more than 1048576 characters.')
  expect(() => loadEnv('local', '.')).toThrow('The mode cannot be "local", because .env.local is read in every mode.')
})
