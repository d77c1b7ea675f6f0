import { once } from '../../../shared/utils/lazy.ts'
import { isInNodeModules } from '../../../shared/utils/paths.ts'
import { scopeQuickly } from '../modules/scope-quickly.ts'
import { createScoping } from '../modules/scoping.ts'
import { preprocess } from '../preprocess/preprocess.ts'
import type { StyleRequest } from '../request.ts'
import type { Job, Transformed } from './job.ts'
import { editSheet } from './maps.ts'
import type { PostcssConfig } from './postcss-config.ts'
import { scanStatements } from './scan.ts'

const loadPostcss = once(() => import('./postcss.ts'))
const loadLightning = once(() => import('./lightning.ts'))

/** Turns one source into plain CSS by the lightest means that gives the right result. */
export async function transformSource(
  source: string,
  { language, isModule }: StyleRequest,
  job: Job,
  config: PostcssConfig | undefined,
): Promise<Transformed> {
  const sheet = await preprocess(source, job.file, language, job)
  const needsTree = language === 'sss' || /@import/i.test(sheet.css)

  if (job.options.transformer === 'lightningcss') {
    // The map leads Lightning CSS's messages back to the imported files.
    const mapped = { ...job, settings: { ...job.settings, sourcemap: true } }
    const inlined = needsTree ? await (await loadPostcss()).runPostcss(sheet, language, mapped, {}) : sheet
    return (await loadLightning()).runLightning(inlined, isModule, job)
  }

  const scoping = isModule ? createScoping(sheet.css, job) : undefined
  if (!config && !needsTree) {
    // A package's mistakes are not the user's to correct, and browsers skip them.
    if (!scoping && isInNodeModules(job.file)) return sheet
    const statements = scanStatements(sheet.css)
    if (statements && !scoping) return sheet
    const scoped = statements && scoping && scopeQuickly(statements, scoping)
    if (scoped)
      return { ...(await editSheet(sheet, scoped.edits, job.file, job.settings.sourcemap)), names: scoped.names }
  }
  return (await loadPostcss()).runPostcss(sheet, language, job, { config, scoping })
}
