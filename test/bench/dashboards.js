// Two apps in the shape of real ones: 200 components, large packages, and other people's plugins that do most of the work.
import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { writeApp } from './app.js'
import { checkBuild, measureBuild, timeBuild } from './build.js'
import { withRenderedApp } from './dev.js'
import { clearCaches } from './processes.js'
import { median, printTable } from './table.js'
import { CLI, install } from './tools.js'

const COUNT = 200
const PACKAGES = [
  'recharts@3 react-is@19 lucide-react radix-ui@1 @tanstack/react-query@5 zod@4 date-fns@4',
  '@babel/core@7 babel-plugin-react-compiler@1 tailwindcss@4 @tailwindcss/vite@4',
  'vue@3 @vitejs/plugin-vue@6 element-plus@2 pinia@3 sass@1 postcss@8 autoprefixer@10',
].join(' ')

/** By the bundler that both tools use. */
const PEERS = {
  rolldown: {
    name: 'Vite 8',
    home: 'dashboards8',
    packages: `${PACKAGES} vite@8 @vitejs/plugin-react@6 @rolldown/plugin-babel`,
    compiler: [
      `import react, { reactCompilerPreset } from '@vitejs/plugin-react'\nimport babel from '@rolldown/plugin-babel'`,
      'react(), babel({ presets: [reactCompilerPreset()] })',
    ],
  },
  rollup: {
    name: 'Vite 7',
    home: 'dashboards7',
    packages: `${PACKAGES} vite@7 @vitejs/plugin-react@5`,
    compiler: [
      `import react from '@vitejs/plugin-react'`,
      `react({ babel: { plugins: ['babel-plugin-react-compiler'] } })`,
    ],
  },
}

const write = (folder, files) =>
  Object.entries(files).forEach(([name, text]) => writeFileSync(join(folder, name), text))

function writeReact(folder, { compiler: [imports, plugins] }) {
  writeApp(folder, COUNT, true)
  const entry = readFileSync(join(folder, 'src/index.tsx'), 'utf8')
  write(folder, {
    'vite.config.js': `${imports}\nimport tailwind from '@tailwindcss/vite'\nexport default { plugins: [${plugins}, tailwind()] }`,
    'src/index.tsx': `import './theme.css'\nconst Revenue = lazy(() => import('./Revenue'))\n${entry.replace('<main>', '<main><Revenue />')}`,
    'src/theme.css': `@import 'tailwindcss';`,
    'src/Revenue.tsx': `import { QueryClient, QueryClientProvider, useQuery } from '@tanstack/react-query'
import { formatISO, subWeeks } from 'date-fns'
import { Download, Filter } from 'lucide-react'
import { Popover, Toolbar } from 'radix-ui'
import { Bar, BarChart, YAxis } from 'recharts'
import { z } from 'zod'

const weeks = z.array(z.object({ start: z.string(), amount: z.number() }))
const initialData = weeks.parse([12, 7, 19].map((amount, ago) => ({ start: formatISO(subWeeks(2e12, ago)), amount })))
const client = new QueryClient()

function Chart() {
  const { data } = useQuery({ queryKey: ['weeks'], queryFn: () => initialData, initialData })
  return <BarChart width={320} height={120} data={data}><YAxis /><Bar dataKey="amount" isAnimationActive={false} /></BarChart>
}

export default () => (
  <QueryClientProvider client={client}>
    <Toolbar.Root className="grid grid-cols-2 items-center border-b px-4"><Download /><Popover.Root><Popover.Trigger><Filter /></Popover.Trigger></Popover.Root></Toolbar.Root>
    <Chart />
  </QueryClientProvider>
)`,
  })
  return 'src/Part102.tsx'
}

function writeVue(folder) {
  rmSync(folder, { recursive: true, force: true })
  for (const name of ['src', 'node_modules']) mkdirSync(join(folder, name), { recursive: true })
  for (let index = 0; index < COUNT; index++) {
    const children = [1, 2, 3].map((branch) => index * 3 + branch).filter((child) => child < COUNT)
    write(folder, {
      [`src/Part${index}.vue`]: `<script setup lang="ts">
import { computed, ref } from 'vue'
${children.map((child) => `import Part${child} from './Part${child}.vue'`).join('\n')}
const props = defineProps<{ level: number }>()
const presses = ref(0)
const score = computed(() => props.level * ${index} + presses.value)
</script>

<template>
  <article id="part${index}"><el-tag @click="presses += 1">part ${index}: {{ score }}</el-tag>${children.map((child) => `<Part${child} :level="level + 1" />`).join('')}</article>
</template>

<style scoped lang="scss">
@use './tokens';
article { @include tokens.surface(${index % 7}); &:focus-within { outline-color: tokens.$brand } }
</style>
`,
    })
  }
  write(folder, {
    'package.json': '{ "private": true, "type": "module" }',
    'vite.config.js': `import vue from '@vitejs/plugin-vue'\nexport default { plugins: [vue()] }`,
    'postcss.config.js': 'export default { plugins: { autoprefixer: {} } }',
    'index.html': '<!doctype html><div id="root"></div><script type="module" src="/src/index.ts"></script>',
    'src/_tokens.scss': '$brand: teal;\n@mixin surface($step) { margin: $step * 1px; backdrop-filter: none }',
    'src/index.ts': `import ElementPlus from 'element-plus'
import 'element-plus/dist/index.css'
import { createPinia } from 'pinia'
import { createApp } from 'vue'
import Part0 from './Part0.vue'
createApp(Part0, { level: 0 }).use(ElementPlus).use(createPinia()).mount('#root')`,
  })
  return 'src/Part102.vue'
}

async function measure(app, edited, tool, withDev, isFirst) {
  const figures = {}
  if (withDev) {
    clearCaches(app)
    figures['Cold start (ms)'] = await withRenderedApp(app, tool, COUNT, (time) => time)
    figures['Warm start (ms)'] = await withRenderedApp(app, tool, COUNT, (time) => time)
  }
  figures['First build (ms)'] = (await measureBuild(app, tool))['Build (ms)']
  appendFileSync(join(app, edited), edited.endsWith('.vue') ? '<!-- edited -->\n' : 'console.debug(1)\n')
  figures['Build after one edit (ms)'] = (await timeBuild(app, tool)).time
  if (isFirst) await checkBuild(app, COUNT)
  return figures
}

/** Both tools run the same app with the same config, in turns. `only` is a pattern for titles like "Vue, Vite 8". */
export async function reportDashboards(runs, only) {
  for (const [bundler, peer] of Object.entries(PEERS)) {
    for (const [name, writeDashboard] of Object.entries({ React: writeReact, Vue: writeVue })) {
      if (!new RegExp(only).test(`${name}, ${peer.name}`)) continue
      const app = join(install(peer), name)
      const edited = writeDashboard(app, peer)
      const tools = [
        { home: 'ours', bin: CLI, args: ['build', '--bundler', bundler] },
        { home: peer.name, bin: '../node_modules/vite/bin/vite.js' },
      ]
      const samples = tools.map(() => [])
      for (let run = 0; run < runs; run++) {
        for (const [index, tool] of tools.entries())
          samples[index].push(await measure(app, edited, tool, bundler === 'rolldown', run === 0))
      }
      const rows = Object.keys(samples[0][0]).map((figure) => {
        const [ours, theirs] = samples.map((taken) => median(taken.map((sample) => sample[figure])))
        return [figure, ours.toFixed(0), theirs.toFixed(0), (ours / theirs).toFixed(2)]
      })
      printTable([`${name} dashboard`, `ours, ${bundler}`, peer.name, 'ratio'], rows)
    }
  }
}
