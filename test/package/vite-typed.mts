// TypeScript that must compile against Vite's declarations and against ours.
import type {} from 'vite/types/plugin-context.js'
import * as api from 'vite'
import type { Alias, Connect, CSSOptions, HttpProxy, Manifest, Plugin, Rollup, ServerOptions } from 'vite'
import type { InferCustomEventPayload } from 'vite/types/customEvent.js'

declare module 'vite/types/customEvent.js' {
  interface CustomEventMap {
    'own:event': { count: number }
  }
}
// @ts-expect-error
export const payload: InferCustomEventPayload<'own:event'> = { count: '1' }

const alias: Alias[] = [{ find: /^a/, replacement: 'b' }]
const css: CSSOptions = {
  modules: { localsConvention: 'camelCase' },
  preprocessorOptions: { scss: { additionalData: '' } },
}
const configure = (proxy: HttpProxy.ProxyServer) => void proxy.on('error', () => {})
const server: ServerOptions = { cors: { origin: api.defaultAllowedOrigins }, proxy: { '/a': { configure } } }
const middleware: Connect.NextHandleFunction = (request, response, next) =>
  request.originalUrl ? api.send(request, response, '', 'js', { etag: 'a' }) : next()
const onServer: api.ServerHook = (dev) => void dev.middlewares.use(middleware)
export const filesOf = (manifest: Manifest, chunk: Rollup.OutputChunk): string[] => manifest[chunk.name].css ?? []

const plugin: Plugin = {
  name: 'a',
  configureServer: onServer,
  configResolved(config) {
    api.isFileLoadingAllowed(config.environments.client as never, config.getSortedPlugins('load')[0].name)
    api.createIdResolver(config, { extensions: ['.css'], preferRelative: true })
  },
  resolveId: { filter: { id: /a/ }, handler: (source, _importer, options) => (options.ssr ? source : null) },
  load(_id, options) {
    return options?.ssr && this.environment.mode === 'dev'
      ? this.environment.moduleGraph.getModuleById(this.meta.viteVersion)?.url
      : null
  },
  renderChunk: (_code, chunk) => void chunk.viteMetadata?.importedCss.clear(),
  async transform(code, id, options) {
    if (options?.ssr) return null
    if (!api.createFilter(['**/*.ts'], /x/)(id) || api.isCSSRequest(id)) return null
    new api.Visitor({ Identifier: (node) => void node.name.length }).visit(api.parseAst(code, { lang: 'ts' }))
    const minified: string = api.minifySync(id, code, { mangle: false }).code
    if (api.version.startsWith('7')) return api.transformWithEsbuild(minified, id, { loader: 'ts' })
    return (await api.transformWithOxc(code, id, { lang: 'ts', jsx: { runtime: 'automatic' } })).code
  },
}

export default api.defineConfig({
  css,
  server,
  resolve: { alias: api.mergeAlias(alias, { c: 'd' }) },
  plugins: [api.withFilter(plugin, { transform: { id: /a/ } })],
})
