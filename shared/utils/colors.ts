import { lazyRequire } from './lazy.ts'

/** Required, since the first `import` of a CommonJS package makes Node compile its lexer. */
export const colors = lazyRequire<typeof import('picocolors')>('picocolors')()
