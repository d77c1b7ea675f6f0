/** Browser code, bundled to text by scripts/bundle-as-text.js. */
declare module '*?bundle' {
  const code: string
  export default code
}
