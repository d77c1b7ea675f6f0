import { writeFileSync } from 'node:fs'
import { Session } from 'node:inspector'

/** Records a CPU profile until the process exits. Chrome's DevTools open the file. */
export function startProfiling(): void {
  const session = new Session()
  session.connect()
  session.post('Profiler.enable')
  session.post('Profiler.start')
  // A session in the same thread answers at once, so this completes during the exit.
  process.once('exit', () =>
    session.post('Profiler.stop', (error, result) => {
      if (error) return console.error(`The CPU profile was lost: ${error.message}`)
      const file = `rollup-web-${process.pid}.cpuprofile`
      writeFileSync(file, JSON.stringify(result.profile))
      console.log(`Wrote the CPU profile to ${file}.`)
    }),
  )
}
