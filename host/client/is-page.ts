/** The client also runs in workers, which have no document. */
export const isPage: boolean = typeof document !== 'undefined'
