import { expect, test } from 'vitest'
import {
  addParameter,
  CSS_ID,
  FOREIGN_REQUEST,
  hasParameter,
  removeParameters,
  splitId,
} from '../../shared/bundler/ids.ts'
import { createProject } from '../support/project.ts'

test('the disk settles where the path of an id ends', () => {
  const names = ['a.js', 'b#c.js', 'd?e.js', 'f?/g#/h.js']
  const project = createProject(Object.fromEntries(names.map((name) => [name, ''])), { dir: 'C# ?' })
  for (const path of names.map(project.path)) {
    for (const query of ['', '?raw', '?a=/b?c']) {
      for (const fragment of ['', '#x', '#x?y'])
        expect(splitId(path + query + fragment)).toEqual({ path, query, fragment })
    }
  }
})

test.each([
  ['./a.svg?url#b', './a.svg', '?url', '#b'],
  ['#internal/a', '#internal/a', '', ''],
  ['./C#/a.js', './C#/a.js', '', ''],
  ['\0virtual:a?b', '\0virtual:a', '?b', ''],
])('%j, which is no file, is split by its text', (id, path, query, fragment) => {
  expect(splitId(id)).toEqual({ path, query, fragment })
})

test('parameters come and go, and leave the rest as it was written', () => {
  expect(addParameter('a.vue?vue&lang.css#x', 'inline')).toBe('a.vue?inline&vue&lang.css#x')
  expect(addParameter('a.js?', 'v=1')).toBe('a.js?v=1')
  expect(removeParameters('a.js?t=1&tt=%20&import#x', 't', 'import')).toBe('a.js?tt=%20#x')
  expect(removeParameters('a.js?t=1', 't')).toBe('a.js')
  expect(['?url', '?a&url=1', '?urls', '?a=url'].map((query) => hasParameter(query, 'url'))).toEqual([
    true,
    true,
    false,
    false,
  ])
})

test('filters match whole extensions and whole parameters', () => {
  const styles = ['a.css', 'a.SCSS?inline', 'a.vue?vue&lang.less']
  expect([...styles, 'a.css.js', 'a.css/b.js'].filter((id) => CSS_ID.test(id))).toEqual(styles)
  const foreign = ['a.json?raw', 'a.js?x&worker&inline', 'a.css?url#b']
  expect([...foreign, 'a.js?rawer', 'a.js?x=raw'].filter((id) => FOREIGN_REQUEST.test(id))).toEqual(foreign)
})
