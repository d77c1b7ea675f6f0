/** Where the script for pages is, below the base. */
export const CLIENT_PATH = '/@serve/client'

/** A page says which build it comes from, because the next may have ended before its socket was open. */
export const HELLO_EVENT = 'web:serve:hello'
