import type { Plugin } from 'rollup'
import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import { wasmBuild } from './build.ts'
import { wasmDev as dev } from './dev.ts'

export type WasmOptions = FileOptions

/** Imports of WebAssembly files: as a function that makes an instance (`?init`), as a URL, or as an ES module. */
export const wasm: (options?: WasmOptions) => Plugin = defineFeature({
  name: 'wasm',
  isPerFile: true,
  rules: FILE_RULES,
  config: { options: ({ files }) => files },
  slot: 'early',
  inVite: { early: 'vite:wasm-helper', late: 'vite:define' },
  build: wasmBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const wasmDev: (options?: WasmOptions) => Plugin = defineAdapter(wasm, { needsServer: true })

export { wasm as default }
