import fc from 'fast-check'
import { parseAst } from 'rollup/parseAst'
import { expect, test } from 'vitest'
import { requiresIn } from '../../../shared/commonjs/requires.ts'
import { possibleSplitsOf } from '../../../shared/resolver/specifiers.ts'
import { bindingsOf } from '../../../shared/syntax/import-clause.ts'
import { lexModule } from '../../../shared/syntax/lexer.ts'
import { seeded } from '../../support/properties.ts'

test('the bindings of an import are those that a parser finds', () => {
  const gap = fc.constantFrom(' ', '\n', ' /* a, } from */ ', ' // as b\n')
  const name = fc.constantFrom('a', 'as', 'from', 'default', 'type', '$é', '"a, b"', "'}'", '"*"', '\\u0061', '"\\x61"')
  fc.assert(
    fc.property(gap, fc.boolean(), fc.option(fc.array(name, { maxLength: 4 })), (space, hasDefault, names) => {
      const named = names?.map((imported, index) => `${imported}${space}as${space}v${index}`).join(`,${space}`)
      const clause = `${hasDefault ? `first,${space}` : ''}${names ? `{${named}}` : `*${space}as all`}`
      const code = `import${space}${clause}${space}from${space}'x'`
      const expected = parseAst(code).body[0].specifiers.map(({ type, imported, local }) => ({
        imported: imported?.name ?? imported?.value ?? (type === 'ImportDefaultSpecifier' ? 'default' : null),
        local: local.name,
      }))
      expect(bindingsOf(code, lexModule(code).imports[0])).toEqual(expected)
    }),
    seeded(),
  )
})

test('a require counts as dead only if running the code skips it', () => {
  const { condition } = fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('"a"', '`b`', '""', '0', '1', 'null', 'true', 'unknown'),
      tie('condition').map((operand) => `!${operand}`),
      fc
        .tuple(tie('condition'), fc.constantFrom('&&', '||', '??', '===', '!==', '==', '!='), tie('condition'))
        .map((parts) => `(${parts.join(' ')})`),
    ),
  }))
  fc.assert(
    fc.property(condition, fc.boolean(), (test, unknown) => {
      const code = `if (${test}) require('if'); else require('else'); ${test} && require('and'); ${test} || require('or')`
      const ran = []
      new Function('require', 'unknown', code)((name) => ran.push(name), unknown)
      const live = requiresIn(parseAst(code), code).calls.filter(({ isDead }) => !isDead)
      expect(live.map(({ specifier }) => specifier)).toEqual(expect.arrayContaining(ran))
    }),
    seeded(),
  )
})

test('every split of a specifier keeps its text, and one takes it whole', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^[a./?#]{1,12}$/), (specifier) => {
      const splits = possibleSplitsOf(specifier)
      expect(splits.map((parts) => parts.join(''))).toEqual(splits.map(() => specifier))
      expect(splits).toContainEqual([specifier, ''])
    }),
    seeded(),
  )
})
