import assets from 'rollup-preset-web/assets'

// A build that was there before: a script for a hand-written page. One plugin lets it import images.
export default {
  input: 'src/badge.js',
  output: { dir: 'dist', format: 'iife' },
  plugins: [assets({ inlineLimit: 0 })],
}
