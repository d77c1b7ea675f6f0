import type {
  DevServer,
  EnvironmentPluginContainer,
  PluginContainer,
  SsrFlag,
} from '../../../shared/types/dev-server.ts'

/** `server.pluginContainer`, for plugins that know no environments. */
export function createMixedContainer({ client, ssr }: DevServer['environments']): PluginContainer {
  const chosenBy = (flag?: SsrFlag): EnvironmentPluginContainer => (flag?.ssr ? ssr : client).pluginContainer
  return {
    get options() {
      return chosenBy().options
    },
    buildStart: () => chosenBy().buildStart(),
    resolveId: (source, importer, options) => chosenBy(options).resolveId(source, importer, options),
    load: (id, options) => chosenBy(options).load(id),
    transform: (code, id, options) => chosenBy(options).transform(code, id, options),
    getModuleInfo: (id) => chosenBy().getModuleInfo(id) ?? ssr.pluginContainer.getModuleInfo(id),
    watchChange: (id, change) => chosenBy().watchChange(id, change),
    // The server closes each environment's container.
    async close() {},
  }
}
