import type { CAC } from 'cac'
import { didYouMean } from '../../shared/utils/check-options.ts'

/** The parser's complaint about the command line, and what to do about it. */
export function describeUsageError({ commands, globalCommand, matchedCommand }: CAC, message: string): string {
  const flagsOf = (command = globalCommand): string[] =>
    command.options.flatMap(({ rawName }) => rawName.match(/--\w+/g) ?? [])
  const unknown = /^Unknown option `(.*)`$/.exec(message)?.[1] ?? ''
  const owners = commands.filter((command) => flagsOf(command).includes(unknown)).map(({ name }) => name || 'dev')
  const hint = owners.length
    ? `It is a flag of ${new Intl.ListFormat('en').format(owners)}.`
    : didYouMean(unknown, [...flagsOf(matchedCommand), ...flagsOf(globalCommand)])
  const help = ['rollup-web', matchedCommand?.name, '--help'].filter(Boolean).join(' ')
  return `${message[0].toUpperCase()}${message.slice(1)}.\n${hint || `Run "${help}" for the usage and the flags.`}`
}
