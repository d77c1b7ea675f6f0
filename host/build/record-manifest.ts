import { describeBundle, finishedOutput } from '../../plugins/manifest/entries.ts'
import type { BuildEnvironment } from '../../shared/bundler/environment.ts'
import type { Plugin } from '../../shared/types/plugin.ts'

/** Keeps the build's manifest on its environment, for the builds that follow it. */
export function recordManifest(environment: BuildEnvironment): Plugin {
  const { root, base, build } = environment.config
  return {
    name: 'web:record-manifest',
    buildStart: () => void (environment.manifest = {}),
    generateBundle: {
      order: 'post',
      handler(output, bundle) {
        const finished = finishedOutput(this, { root, base }, environment.plugins, output, bundle)
        Object.assign(environment.manifest!, Object.fromEntries(describeBundle(finished, build.integrity)))
      },
    },
  }
}
