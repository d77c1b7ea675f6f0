import { readFileSync } from 'node:fs'
import { globSync } from 'tinyglobby'

const EXAMPLES = ['vanilla', 'react', 'library']

/**
 * Puts the examples that `rollup-web init` copies into the package. Their files get the ending `.starter`, since npm
 * leaves out a .gitignore, and tools would take a package.json or tsconfig.json for one of the package's own.
 */
export const starters = () => ({
  name: 'starters',
  generateBundle() {
    for (const example of EXAMPLES) {
      const emit = (name, source) =>
        this.emitFile({ type: 'asset', fileName: `starters/${example}/${name}.starter`, source })
      const ignore = ['node_modules', 'dist', 'package-lock.json', '*.local']
      for (const name of globSync('**', { cwd: `examples/${example}`, dot: true, ignore })) {
        emit(name, readFileSync(`examples/${example}/${name}`))
      }
      emit('.gitignore', 'node_modules\ndist\n*.local\n')
    }
  },
})
