// Installs Chromium for the tests if the machine has none.
import { spawnSync } from 'node:child_process'
import { findChromium } from './find-chromium.js'

const INSTALLERS = [
  ...(process.getuid?.() === 0
    ? ['apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium chromium-headless-shell']
    : []),
  'npx playwright-core install chromium',
]

for (const command of INSTALLERS) {
  if (findChromium()) break
  console.log(`Installing Chromium: ${command}`)
  spawnSync(command, { shell: true, stdio: ['ignore', 'ignore', 'inherit'] })
}

if (!findChromium()) {
  console.error('The tests need Chromium, and it could not be installed.\nInstall it, or set CHROMIUM to its path.')
  process.exit(1)
}
