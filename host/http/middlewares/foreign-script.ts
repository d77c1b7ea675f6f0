import type { NextHandleFunction } from 'connect'
import { refuse } from '../refuse.ts'

const REFUSAL =
  'A page of another origin may not include this as a classic script.\n' +
  'Add type="module" or crossorigin to the <script>, and allow the page\'s origin in the cors option.'

/** A classic `<script>` needs no CORS, and its page could read the source of every function that it defines. */
export const foreignScriptMiddleware = (): NextHandleFunction =>
  function refuseForeignScripts({ headers }, response, next) {
    const isClassicScript = headers['sec-fetch-dest'] === 'script' && headers['sec-fetch-mode'] === 'no-cors'
    if (isClassicScript && headers['sec-fetch-site'] !== 'same-origin') refuse(response, 403, REFUSAL)
    else next()
  }
