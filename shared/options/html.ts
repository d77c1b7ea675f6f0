import type { RulesFor } from './check.ts'
/** How pages are built. */
export interface HtmlOptions {
  /** A nonce for every script, style and stylesheet link, for a Content Security Policy. */
  cspNonce?: string
}

export const HTML_RULES: RulesFor<HtmlOptions> = { cspNonce: 'string' }
