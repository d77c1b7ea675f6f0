import { execSync } from 'node:child_process'
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url))
export const CLI = join(CHECKOUT, 'dist/cli.js')
export const ROLLUP_CLI = join(CHECKOUT, 'node_modules/rollup/dist/bin/rollup')
const APP_PACKAGES = 'react@19 react-dom@19 lodash-es@4'

const OURS = {
  home: 'ours',
  packages: '',
  bin: CLI,
  config: [
    'rollup.config.js',
    `import web from 'rollup-preset-web'\nimport react from 'rollup-preset-web/react'\nexport default { output: { dir: 'dist' }, plugins: [web(), react()] }`,
  ],
}
const vite = (major, plugin, options = '') => ({
  home: `vite${major}`,
  packages: `vite@${major} @vitejs/plugin-react@${plugin}`,
  bin: '../node_modules/vite/bin/vite.js',
  config: [
    'vite.config.js',
    `import react from '@vitejs/plugin-react'\nexport default { plugins: [react()], ${options} }`,
  ],
})
const RSBUILD = {
  home: 'rsbuild',
  packages: '@rsbuild/core@2 @rsbuild/plugin-react',
  bin: '../node_modules/@rsbuild/core/bin/rsbuild.js',
  config: [
    'rsbuild.config.js',
    `import { pluginReact } from '@rsbuild/plugin-react'\nexport default { plugins: [pluginReact()] }`,
  ],
}

/** In each contest, the first tool is ours and is compared with the best of the others. */
export const CONTESTS = {
  dev: {
    ours: OURS,
    'Vite 8': vite(8, 6),
    'Vite 8 bundledDev': vite(8, 6, 'experimental: { bundledDev: true }'),
    'Rsbuild 2': RSBUILD,
  },
  rollup: {
    'ours, rollup -c': { ...OURS, bin: ROLLUP_CLI, args: ['-c'] },
    'Vite 7': vite(7, 5),
  },
  rolldown: { 'ours, on Rolldown': { ...OURS, args: ['build', '--bundler', 'rolldown'] }, 'Vite 8': vite(8, 6) },
}

/** Installs a tool and the app's packages outside the project, once, and gives that folder. */
export function install({ home, packages }) {
  const folder = join(tmpdir(), 'rollup-web-bench', home)
  if (!existsSync(join(folder, 'package-lock.json'))) {
    mkdirSync(folder, { recursive: true })
    writeFileSync(join(folder, 'package.json'), '{ "private": true }')
    execSync(`npm install --no-audit --no-fund --legacy-peer-deps ${APP_PACKAGES} ${packages}`, {
      cwd: folder,
      stdio: ['ignore', 'ignore', 'inherit'],
    })
  }
  return folder
}

/** Makes an app ready for a tool. */
export function configure(app, { home, config: [name, text] }) {
  writeFileSync(join(app, name), text)
  const link = join(app, 'node_modules/rollup-preset-web')
  if (home === 'ours' && !existsSync(link)) symlinkSync(CHECKOUT, link, 'junction')
}
