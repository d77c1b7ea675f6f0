// What the preset gives a plugin's hooks beyond Rollup's API. It changes Rollup's own types, so a project opts in.
/// <reference path="./metadata.d.ts" />
import type { DevEnvironment } from '../../dist/types/shared/types/dev-server.js'
import type { BuildEnvironment } from '../../dist/types/shared/bundler/environment.js'

declare module 'rollup' {
  interface PluginContext {
    environment: DevEnvironment | BuildEnvironment
  }
  interface PluginContextMeta {
    viteVersion: string
    rolldownVersion?: string
  }
}
