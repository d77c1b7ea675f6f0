import fc from 'fast-check'
import { expect, test } from 'vitest'
import { decodeText } from '../../shared/utils/text.ts'
import { seeded } from '../support/properties.ts'

const littleEndian = (text) => Buffer.from(text, 'utf16le')
const bigEndian = (text) => littleEndian(text).swap16()

test('any text comes back from UTF-8, and from each encoding with a byte order mark', () => {
  const text = fc.string({ unit: 'binary' }).filter((value) => !value.includes('\0') && !value.startsWith('\ufeff'))
  fc.assert(
    fc.property(text, (value) => {
      const marked = [Buffer.from, littleEndian, bigEndian].map((encode) => encode(`\ufeff${value}`))
      for (const bytes of [Buffer.from(value), ...marked]) expect(decodeText(bytes, 'a.txt')).toBe(value)
    }),
    seeded(),
  )
})

test('UTF-16 is known without a mark', () => {
  for (const encode of [littleEndian, bigEndian])
    expect(decodeText(encode('{"a":"é日"}'), 'a.json')).toBe('{"a":"é日"}')
})

test('a declared charset counts, unless there is a mark', () => {
  expect(decodeText(Buffer.from([0x80, 0xe9]), 'a.css', () => 'ISO-8859-1')).toBe('€é')
  expect(decodeText(Buffer.from('\ufeffé'), 'a.css', () => 'ISO-8859-1')).toBe('é')
  expect(decodeText(Buffer.from('é'), 'a.css', () => 'utf-16')).toBe('é')
})

test('what cannot be read is refused with its cause', () => {
  expect(() => decodeText(Buffer.from('a\ncaf\xe9', 'latin1'), 'a.txt')).toThrow(
    /a\.txt:2:4: The file is not valid UTF-8/,
  )
  expect(() => decodeText(Buffer.from([0xff, 0xfe, 0, 0]), 'a.txt')).toThrow('saved as UTF-32')
  expect(() => decodeText(Buffer.from([0xff, 0xfe, 0x61]), 'a.txt')).toThrow('looks like utf-16le')
  expect(() => decodeText(Buffer.from('a'), 'a.css', () => 'klingon')).toThrow('unknown charset "klingon"')
})
