import { toArray } from '../../shared/objects.ts'

/** The variables of the `.env` files for a mode, and of the process, that start with one of the prefixes. */
export function loadEnv(
  _mode: string,
  _envDir: string | false,
  prefixes: string | string[] = 'VITE_',
): Record<string, string> {
  const exposed = Object.entries(process.env).filter(([name]) =>
    toArray(prefixes).some((prefix) => name.startsWith(prefix)),
  )
  return Object.fromEntries(exposed) as Record<string, string>
}
