import { problem } from '../../shared/utils/errors.ts'

type Parts = typeof import('./environment-parts.ts')

let parts: Parts | undefined

/** The package's root exports the environment classes, and must not load the server with them. */
export const loadEnvironmentParts = async (): Promise<Parts> => (parts ??= await import('./environment-parts.ts'))

export const notReady = (name: string): Error =>
  problem({
    code: 'ENVIRONMENT_NOT_READY',
    cause: `The environment "${name}" is not set up yet.`,
    remedy: 'Await its init() first.',
  })

/** The parts, for code that cannot wait. They are there once any environment is set up. */
export function environmentParts(name: string): Parts {
  if (parts) return parts
  throw notReady(name)
}
