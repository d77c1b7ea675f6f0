import web from 'rollup-preset-web'

export default {
  input: 'src/main.js',
  output: { dir: 'dist' },
  plugins: [web({ build: { manifest: true }, server: { origin: 'http://localhost:5173', strictPort: true } })],
}
