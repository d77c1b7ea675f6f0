import { pathOf, SCRIPT_ID } from '../bundler/ids.ts'

/** What to do about a module that is not valid JavaScript after every plugin has run. */
export const syntaxRemedy = (id: string): string =>
  SCRIPT_ID.test(pathOf(id))
    ? 'Correct the syntax. If it is JSX, name the file .jsx or .tsx.'
    : 'Add a plugin for this kind of file, or list it in assetsInclude to import its URL.'
