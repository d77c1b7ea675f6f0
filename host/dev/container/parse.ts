import type { ParseAst } from 'rollup'
import { lazyRequire } from '../../../shared/utils/lazy.ts'

const parser = lazyRequire<typeof import('rollup/parseAst')>('rollup/parseAst')

export const parseAst: ParseAst = (code, options) => parser().parseAst(code, options)
