import web from 'rollup-preset-web'
import react from 'rollup-preset-web/react'
import serve from 'rollup-preset-web/serve'

export default {
  output: { dir: 'dist' },
  plugins: [web(), react(), serve({ hot: true })],
}
