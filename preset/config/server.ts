import type { ResolvedHttpOptions, ResolvedServerOptions, UserConfig } from '../../shared/types/index.ts'
import { withDefaults } from '../../shared/utils/merge-config.ts'
import { withoutUndefined } from '../../shared/utils/objects.ts'
import { searchForWorkspaceRoot } from '../../shared/utils/packages.ts'
import { isInNodeModules, resolvePath } from '../../shared/utils/paths.ts'
import { LOOPBACK_ORIGINS } from '../../shared/utils/urls.ts'

const SECRETS = ['.env', '.env.*', '*.{crt,pem,key,p12,pfx,cer,der}', '.npmrc', '.yarnrc.yml', '**/.git/**']

export function resolveServerOptions({ server }: UserConfig, root: string): ResolvedServerOptions {
  const resolved = withDefaults<ResolvedServerOptions>(
    {
      port: 5173,
      strictPort: false,
      allowedHosts: [],
      open: false,
      cors: { origin: LOOPBACK_ORIGINS },
      headers: {},
      batch: true,
      middlewareMode: false,
      preTransformRequests: true,
      warmup: { clientFiles: [], ssrFiles: [] },
      fs: { strict: true, allow: [searchForWorkspaceRoot(root)], deny: [...SECRETS] },
      sourcemapIgnoreList: isInNodeModules,
    },
    server,
  )
  resolved.fs.allow = resolved.fs.allow.map((folder) => resolvePath(root, folder))
  resolved.sourcemapIgnoreList ||= () => false
  resolved.origin &&= resolved.origin.replace(/\/$/, '')
  return resolved
}

/** The preview server takes what it does not set from the dev server, apart from the port. */
export function resolvePreviewOptions({ preview }: UserConfig, server: ResolvedServerOptions): ResolvedHttpOptions {
  const { host, strictPort, allowedHosts, https, open, proxy, cors, headers } = server

  return { port: 4173, host, strictPort, allowedHosts, https, open, proxy, cors, headers, ...withoutUndefined(preview) }
}
