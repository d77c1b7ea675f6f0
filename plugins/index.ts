export { web as default, web } from './preset.ts'
