import fc from 'fast-check'
import { expect, test } from 'vitest'
import { decodePath, encodePath, isExternalUrl, normalizeBase, splitUrl } from '../../shared/utils/urls.ts'
import { seeded } from '../support/properties.ts'

const text = fc.string({
  unit: fc.oneof(fc.constantFrom(...`%#?'"(), \\&\n\t.2e`), fc.string({ unit: 'binary', maxLength: 1 })),
})

test('any name gives a URL that leads back to it, and needs no quotes', () => {
  const name = text.filter((value) => !/^\.{0,2}$|\//.test(value))
  fc.assert(
    fc.property(name, (value) => {
      const url = encodePath(`/in/${value}`)
      expect(url).not.toMatch(/[\s"'(),\\<>]/)
      expect(decodePath(new URL(url, 'http://localhost').pathname)).toBe(`/in/${value}`)
    }),
    seeded(),
  )
})

test('a percent sign that starts no escape stays', () => {
  expect(['50%', '%zz%20a', '%E9'].map(decodePath)).toEqual(['50%', '%zz a', '%E9'])
})

test('the parts of any URL add up to it', () => {
  fc.assert(
    fc.property(text, (url) => {
      const { path, query, fragment } = splitUrl(url)
      expect(path + query + fragment).toBe(url)
      expect(path).not.toMatch(/[?#]/)
    }),
    seeded(),
  )
})

test('a drive letter is no scheme', () => {
  const external = ['https://a.test', 'DATA:,a', '//a.test/b']
  expect([...external, 'C:/a', '/a:b', './a'].filter(isExternalUrl)).toEqual(external)
})

test.each([
  ['', './'],
  ['app', '/app/'],
  ['/my site', '/my%20site/'],
  ['//cdn.test/a', '//cdn.test/a/'],
  ['https://cdn.test:8443', 'https://cdn.test:8443/'],
])('the base %j is %j, however often it is normalised', (base, normal) => {
  expect([normalizeBase(base), normalizeBase(normal)]).toEqual([normal, normal])
})
