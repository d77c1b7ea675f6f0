// Plain JavaScript, because `startWatching` loads it into child processes too.

/**
 * Waits until the file watchers of this process watch all that they were given. Rollup has no event for that. But its
 * chokidar sets up a path with an unbroken chain of file system requests, so it is ready when none is in flight.
 */
export async function watchersReady() {
  do await new Promise(setImmediate)
  while (process.getActiveResourcesInfo().some((name) => name.startsWith('FSReq')))
}

if (process.env.TEST_ANSWERS_READY) process.on('message', () => watchersReady().then(() => process.send('ready')))
