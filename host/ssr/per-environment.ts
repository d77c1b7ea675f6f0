import type { Environment } from '../../shared/types/environment.ts'
import type { Plugin } from '../../shared/types/plugin.ts'

/** A plugin that stands for what `applyToEnvironment` gives in each environment. */
export const perEnvironmentPlugin = (name: string, applyToEnvironment: Plugin['applyToEnvironment']): Plugin => ({
  name,
  applyToEnvironment,
})

/** Gives a function from a hook's `this` to the state of its environment, which is made on first use. */
export function perEnvironmentState<State>(initial: (environment: Environment) => State): (context: object) => State {
  const states = new WeakMap<Environment, State>()
  return (context) => {
    const { environment } = context as { environment: Environment }
    if (!states.has(environment)) states.set(environment, initial(environment))
    return states.get(environment)!
  }
}
