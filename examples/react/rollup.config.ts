import web from 'rollup-preset-web'
import react from 'rollup-preset-web/react'

export default {
  output: { dir: 'dist' },
  plugins: [web(), react()],
}
