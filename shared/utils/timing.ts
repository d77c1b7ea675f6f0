/** Settles when `work` does, or else after `ms`. For a queue that must outlast a task which never ends. */
export function atMost<Result>(ms: number, work: Promise<Result>): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, ms, undefined)
    // In Node, waiting for such a task must not keep the process alive.
    Object(timer).unref?.()
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
