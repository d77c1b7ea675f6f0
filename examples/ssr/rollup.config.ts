import web from 'rollup-preset-web'
import react from 'rollup-preset-web/react'

export default {
  plugins: [
    web({
      builder: {},
      environments: {
        client: { build: { outDir: 'dist/client' } },
        ssr: { input: 'src/entry-server.tsx', build: { outDir: 'dist/server', copyPublicDir: false } },
      },
    }),
    react(),
  ],
}
