import { findStaticImports } from '../../../shared/chunks/code.ts'
import { lazyImportEdits, type Rendering } from '../../../shared/chunks/lazy-imports.ts'
import { isOffered } from '../../../shared/contracts.ts'
import { declareSystemModule } from '../../../shared/files/script-url.ts'
import type { Edit } from '../../../shared/utils/edits.ts'
import { importEdits, injectEdits } from './deliver.ts'
import { emptyImportEdits } from './empty-chunks.ts'
import { exportedEdits } from './exported.ts'
import type { Plan } from './plan.ts'
import type { Writer } from './writer.ts'

/** All that a plan changes in one chunk. */
export async function chunkEdits(rendering: Rendering, plan: Plan, writer: Writer): Promise<Edit[]> {
  const { code, chunk, output, plugins } = rendering
  if (plan.empty.has(chunk.fileName)) return []
  const emptyImports = chunk.imports.filter((name) => plan.empty.has(name))
  const [isImported, isInjected] = [plan.deliveries.has('import'), plan.deliveries.has('inject')]
  const needsSites = emptyImports.length > 0 || isImported || isInjected
  const sites = needsSites ? await findStaticImports(code, output.format) : []
  const exported = plan.exported.get(chunk.fileName)
  return [
    ...(isImported ? importEdits(rendering, plan, sites) : []),
    ...(isInjected ? await injectEdits(rendering, plan, sites, writer) : []),
    ...(exported || isInjected ? declareSystemModule(code, output.format) : []),
    ...emptyImportEdits(chunk.fileName, sites, emptyImports),
    ...(exported ? exportedEdits(code, exported) : []),
    ...(isOffered(plugins, 'preloadsLazyImports') ? [] : await lazyImportEdits(rendering)),
  ]
}
