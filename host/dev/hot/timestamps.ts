let last = 0

/** The time, but never the same twice: two updates in one millisecond must give a module two URLs. */
export const nextTimestamp = (): number => (last = Math.max(Date.now(), last + 1))
