import type { Environment } from './environment.ts'
import type { ResolvedConfig } from './resolved-config.ts'

export interface EnvironmentModuleNode {
  url: string
  id: string | null
  file: string | null
  importers: Set<EnvironmentModuleNode>
  isSelfAccepting?: boolean
}

export type ModuleNode = EnvironmentModuleNode

export interface DevEnvironment extends Environment {
  readonly mode: 'dev'
}

export interface DevServer {
  config: ResolvedConfig
  environments: Record<string, DevEnvironment>
}

export interface HotUpdateOptions {
  type: 'create' | 'update' | 'delete'
  file: string
  timestamp: number
  modules: EnvironmentModuleNode[]
  read: () => string | Promise<string>
  server: DevServer
}

export type HmrContext = Omit<HotUpdateOptions, 'type'>
