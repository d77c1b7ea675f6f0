import web from 'rollup-preset-web'
import serve from 'rollup-preset-web/serve'

export default {
  output: { dir: 'dist' },
  plugins: [
    web({
      build: {
        // The image, font, wasm and worker stay files, and the script imports its stylesheet.
        // The bundler of whoever installs the package follows all of them.
        lib: { entry: 'src/index.ts', fileName: 'index', formats: ['es'], assets: 'emit', css: 'import' },
      },
    }),
    serve({ hot: true }),
  ],
}
