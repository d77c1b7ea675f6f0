import { build } from 'esbuild'
import { listTargets } from '../shared/utils/targets.ts'

const SUFFIX = '?bundle'

/** Turns `import code from './x.ts?bundle'` into the text of x.ts, bundled as an ES module for the default target. */
export const bundleAsText = () => ({
  name: 'bundle-as-text',
  enforce: 'pre',
  async resolveId(source, importer) {
    if (!source.endsWith(SUFFIX)) return null
    const resolved = await this.resolve(source.slice(0, -SUFFIX.length), importer)
    return resolved && `\0${resolved.id}${SUFFIX}.js`
  },
  async load(id) {
    if (!id.endsWith(`${SUFFIX}.js`)) return null
    const { outputFiles } = await build({
      entryPoints: [id.slice(1, -`${SUFFIX}.js`.length)],
      bundle: true,
      write: false,
      format: 'esm',
      target: listTargets(),
      // These stay imports: the dev server answers them.
      external: ['/@*'],
    })
    return `export default ${JSON.stringify(outputFiles[0].text)}`
  },
})
