import type { Awaitable, DevEnvironmentContext, ResolvedConfig } from '../../shared/types/index.ts'
import { problem } from '../../shared/utils/errors.ts'
import { DevEnvironment } from '../dev/environment.ts'

export interface FetchableDevEnvironmentContext extends DevEnvironmentContext {
  handleRequest(request: Request): Awaitable<Response>
}

/** An environment that answers requests, wherever its modules run. */
export class FetchableDevEnvironment extends DevEnvironment {
  readonly #context: FetchableDevEnvironmentContext

  constructor(name: string, config: ResolvedConfig, context: FetchableDevEnvironmentContext) {
    super(name, config, context)
    this.#context = context
    if (typeof context.handleRequest !== 'function') {
      throw this.#misuse('has no handleRequest.', 'Give it a function from a Request to a Response.')
    }
  }

  async dispatchFetch(request: Request): Promise<Response> {
    if (!(request instanceof Request)) throw this.#misuse('was given no Request.', 'Pass one to dispatchFetch.')
    const response = await this.#context.handleRequest(request)
    if (response instanceof Response) return response
    throw this.#misuse(`gave no Response for ${request.url}.`, 'Return one from its handleRequest.')
  }

  #misuse(cause: string, remedy: string): Error {
    return problem({ code: 'FETCHABLE_ENVIRONMENT', cause: `The environment "${this.name}" ${cause}`, remedy })
  }
}

/** Makes an environment whose code runs elsewhere, and is called with a `Request`. */
export const createFetchableDevEnvironment = (
  name: string,
  config: ResolvedConfig,
  context: FetchableDevEnvironmentContext,
): FetchableDevEnvironment => new FetchableDevEnvironment(name, config, context)

/** Whether an environment has `dispatchFetch`. */
export const isFetchableDevEnvironment = (environment: unknown): environment is FetchableDevEnvironment =>
  environment instanceof FetchableDevEnvironment
