// npm run bench -- [dashboards] [dev] [rollup] [rolldown] [overhead] [watch]
//   [--sizes 1000,10000] [--runs 3] [--only TEXT] [--no-images]
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { writeApp } from './app.js'
import { checkBuild, measureBuild } from './build.js'
import { reportDashboards } from './dashboards.js'
import { measureDev } from './dev.js'
import { reportHeap } from './heap.js'
import { reportOverhead } from './overhead.js'
import { median, printTable } from './table.js'
import { configure, CONTESTS, install } from './tools.js'
import { reportHotUpdates, reportRebuilds } from './watch.js'

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: {
    sizes: { type: 'string', default: '1000,10000' },
    runs: { type: 'string', default: '3' },
    only: { type: 'string', default: '' },
    'no-images': { type: 'boolean', default: false },
  },
})
const runs = Number(values.runs)

async function runContest(contest, count) {
  const tools = Object.entries(CONTESTS[contest]).filter(([name]) => new RegExp(values.only).test(name))
  const entrants = tools.map(([name, tool]) => ({ name, tool, app: join(install(tool), `app-${count}`), samples: [] }))
  for (const app of new Set(entrants.map(({ app }) => app))) writeApp(app, count, !values['no-images'])
  // The tools take turns, so that a slow period of the machine hits all alike.
  for (let run = 0; run < runs; run++) {
    for (const { tool, app, samples } of entrants) {
      configure(app, tool)
      samples.push(await (contest === 'dev' ? measureDev : measureBuild)(app, tool, count))
      if (contest !== 'dev' && run === 0) await checkBuild(app, count)
    }
  }
  const rows = Object.keys(entrants[0].samples[0]).map((figure) => {
    const [ours, ...peers] = entrants.map(({ samples }) => median(samples.flatMap((sample) => sample[figure])))
    const ratio = peers.length ? (ours / Math.min(...peers)).toFixed(2) : ''
    return [figure, ...[ours, ...peers].map((value) => value.toFixed(figure.includes('kB') ? 1 : 0)), ratio]
  })
  printTable([`${count} components`, ...entrants.map(({ name }) => name), 'ours / best peer'], rows)
}

const WATCH_PARTS = {
  rebuilds: () => reportRebuilds(runs),
  hot: () => reportHotUpdates(runs),
  heap: () => reportHeap(join(tmpdir(), 'rollup-web-bench/heap')),
}

async function runWatch() {
  for (const [name, report] of Object.entries(WATCH_PARTS)) if (new RegExp(values.only).test(name)) await report()
}

for (const contest of positionals.length
  ? positionals
  : ['dashboards', ...Object.keys(CONTESTS), 'overhead', 'watch']) {
  if (contest === 'overhead') await reportOverhead(join(tmpdir(), 'rollup-web-bench/plain'), runs)
  else if (contest === 'dashboards') await reportDashboards(runs, values.only)
  else if (contest === 'watch') await runWatch()
  else for (const count of values.sizes.split(',')) await runContest(contest, Number(count))
}
