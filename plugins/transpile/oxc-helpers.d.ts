/** The source of each helper of `@oxc-project/runtime` by its name, from scripts/embedded-libraries.js. */
declare module 'virtual:oxc-helpers' {
  const helpers: Map<string, string>
  export default helpers
}
