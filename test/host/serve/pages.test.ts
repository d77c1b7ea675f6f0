import { expect, test } from 'vitest'
import { withScript } from '../../../host/serve/pages.ts'

const TAG = '<script type="module" async src="/client"></script>'

test.each([
  ['utf-8', Buffer.from('\ufeff<p>é')],
  ['windows-1252', Buffer.from('<p>é', 'latin1')],
  ['utf-16le', Buffer.from('\ufeff<p>é', 'utf16le')],
  ['utf-16be', Buffer.from('\ufeff<p>é', 'utf16le').swap16()],
])('the client joins a page in %s', (encoding, page) => {
  expect(new TextDecoder(encoding).decode(withScript(page, '/client'))).toBe(`<p>é${TAG}`)
})

test("the client takes the nonce of the page's scripts, and no other text for one", () => {
  const added = (page) => String(withScript(Buffer.from(page), '/client')).slice(page.length)
  expect(added(`<SCRIPT src=a.js\nnonce='a+b='></SCRIPT>`)).toContain(' nonce="a+b=">')
  expect(added('<meta property="csp-nonce" nonce=abc>')).toContain(' nonce="abc">')
  expect(added('<script data-nonce="x"></script><p> nonce="y"')).toBe(TAG)
})
