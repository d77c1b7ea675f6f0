import { inspect } from 'node:util'
import type { Plugin } from '../../shared/types/plugin.ts'
import { colors } from '../../shared/utils/colors.ts'
import { displayPath } from '../../shared/utils/errors.ts'

const TOPICS = ['config', 'resolve', 'transform', 'hmr']

/** The plugin behind `--debug`. `topics` is a list between commas, or `true` for all. */
export function debugPlugin(topics: string | true, filter = ''): Plugin {
  const wanted = topics === true ? undefined : topics.split(',').map((topic) => topic.replace(/^\w+:/, ''))
  const wants = (topic: string): boolean => !wanted || wanted.includes(topic) || wanted.includes('*')
  const log = (topic: string, message: string): void => {
    if (wants(topic) && message.includes(filter)) console.error(`${colors.magenta(topic)} ${message}`)
  }
  const started = new Map<string, number>()

  return {
    name: 'web:debug',
    enforce: 'pre',
    configResolved({ plugins, environments: _environments, logger, webSocketToken: _token, ...config }) {
      for (const topic of wanted?.filter((name) => name !== '*' && !TOPICS.includes(name)) ?? []) {
        logger.warnOnce(`--debug has no topic "${topic}". Its topics are: ${TOPICS.join(', ')}.`)
      }
      log('config', inspect({ ...config, plugins: plugins.map(({ name }) => name) }, { depth: 3 }))
    },
    hotUpdate({ type, file, modules }) {
      log('hmr', `${type} ${displayPath(file)} affects ${modules.length} modules of ${this.environment.name}`)
    },
    resolveId: {
      order: 'pre',
      async handler(specifier, importer, options) {
        if (!wants('resolve')) return null
        const resolved = await this.resolve(specifier, importer, { ...options, skipSelf: true })
        log('resolve', `${specifier} -> ${resolved ? displayPath(resolved.id) : 'nothing'}`)
        return resolved
      },
    },
    load: { order: 'pre', handler: (id) => void started.set(id, performance.now()) },
    transform: {
      order: 'post',
      handler(_code, id) {
        log(
          'transform',
          `${(performance.now() - (started.get(id) ?? performance.now())).toFixed(1)} ms ${displayPath(id)}`,
        )
        started.delete(id)
      },
    },
  }
}
