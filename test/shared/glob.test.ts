import fc from 'fast-check'
import { expect, test } from 'vitest'
import { escapeGlob, globFiles, globMatcher, splitGlob, templateGlob } from '../../shared/files/glob.ts'
import { createProject } from '../support/project.ts'
import { seeded } from '../support/properties.ts'

const name = fc.string({ unit: fc.constantFrom(...`ab*?[]{}()!|+@,$^-'" é`), minLength: 1 })

test('an escaped name matches itself, and is a plain folder', () => {
  fc.assert(
    fc.property(name, (value) => {
      const matches = globMatcher({ include: [{ folder: '/app', pattern: `${escapeGlob(value)}*.js` }] })
      expect([matches(`/app/${value}1.js`), matches('/app/other.js')]).toEqual([true, false])
      expect(splitGlob(`./${escapeGlob(value)}/*.js`)).toEqual({ prefix: `./${value}/`, rest: '*.js' })
    }),
    { ...seeded(), examples: [['$$a'], ['"']] },
  )
})

test('a search and its matcher agree, in a folder with glob characters', () => {
  const names = ['a.js', 'B.JS', '.hidden.js', 'in/c.js', 'in/d.test.js', 'node_modules/e/e.js']
  const project = createProject(Object.fromEntries(names.map((file) => [file, ''])), { dir: '[a] (b) {c,d}' })
  const below = (pattern) => [{ folder: project.root, pattern }]
  const search = { include: below('**/*.js'), exclude: below('**/*.test.js') }
  for (const [options, found] of [
    [{}, ['a.js', 'in/c.js']],
    [{ caseSensitive: false }, ['B.JS', 'a.js', 'in/c.js']],
    [{ exhaustive: true }, ['.hidden.js', 'a.js', 'in/c.js', 'node_modules/e/e.js']],
  ]) {
    expect(globFiles({ ...search, ...options })).toEqual(found.map(project.path))
    expect(
      names
        .map(project.path)
        .filter(globMatcher({ ...search, ...options }))
        .sort(),
    ).toEqual(found.map(project.path))
  }
})

test('parentheses alone are part of a name', () => {
  expect(splitGlob('./(blog)/*.js').prefix).toBe('./(blog)/')
  expect(splitGlob('./(a|b)/*.js').prefix).toBe('./')
})

test('each variable of a template becomes one star', () => {
  expect(templateGlob(['./a/[', '', '].png?url'])).toEqual({ prefix: './a/', pattern: '\\[*\\].png', suffix: '?url' })
})
