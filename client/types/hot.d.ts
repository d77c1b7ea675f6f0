export type { HotContext as ViteHotContext } from '../hot.js'
export type ModuleNamespace = Record<string, any> & { [Symbol.toStringTag]: 'Module' }
