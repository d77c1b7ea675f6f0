import { assets } from '../plugins/assets/index.ts'
import { cache } from '../plugins/cache/index.ts'
import { css } from '../plugins/css/index.ts'
import { env } from '../plugins/env/index.ts'
import { glob } from '../plugins/glob/index.ts'
import { html } from '../plugins/html/index.ts'
import { integrity } from '../plugins/integrity/index.ts'
import { json } from '../plugins/json/index.ts'
import { license } from '../plugins/license/index.ts'
import { manifest } from '../plugins/manifest/index.ts'
import { minify } from '../plugins/minify/index.ts'
import { outDir } from '../plugins/out-dir/index.ts'
import { preload } from '../plugins/preload/index.ts'
import { resolve } from '../plugins/resolve/index.ts'
import { sizeReport } from '../plugins/size-report/index.ts'
import { streams } from '../plugins/streams/index.ts'
import { transpile } from '../plugins/transpile/index.ts'
import { wasm } from '../plugins/wasm/index.ts'
import { workers } from '../plugins/workers/index.ts'

/** The preset's features. Within a slot, their plugins run in this order. */
export const FEATURES = [
  cache,
  resolve,
  html,
  css,
  transpile,
  json,
  wasm,
  workers,
  assets,
  env,
  glob,
  streams,
  preload,
  minify,
  license,
  integrity,
  manifest,
  outDir,
  sizeReport,
] as const
