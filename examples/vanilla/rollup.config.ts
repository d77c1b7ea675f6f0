import web from 'rollup-preset-web'
import serve from 'rollup-preset-web/serve'

export default {
  output: { dir: 'dist' },
  plugins: [web({ define: { __MAX_STEPS__: 600 } }), serve({ hot: true })],
}
