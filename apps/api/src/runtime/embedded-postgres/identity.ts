import { OperatorError } from '@waypost/settings';
import { spawnSync } from 'node:child_process';

const NOBODY = 65534;

/** How to run PostgreSQL's programs, which refuse to run as root. */
export interface Identity {
  wrapper: string[];
  spawnAs?: { uid: number; gid: number };
  /** Who must own the database's files, if not the current user. */
  owner?: number;
}

/** The first identity that can reach all of `paths`. `currentOwner` owns the existing database. */
export function chooseIdentity(paths: string[], currentOwner = 0): Identity {
  if (process.getuid?.() !== 0) return { wrapper: [] };

  const owner = currentOwner || NOBODY;
  const unprivileged: Identity[] = [
    { wrapper: [], spawnAs: { uid: owner, gid: owner }, owner },
    // For folders closed to that user, where user namespaces are forbidden, as in containers.
    {
      wrapper: [
        'setpriv',
        `--reuid=${owner}`,
        `--regid=${owner}`,
        '--clear-groups',
        '--securebits=+no_setuid_fixup',
        '--inh-caps=+dac_override',
        '--ambient-caps=+dac_override',
      ],
      owner,
    },
  ];
  // Root under another name, so that the files stay root's. initdb insists that the name exists.
  const renamedRoot = {
    wrapper: ['unshare', '--user', `--map-user=${NOBODY}`, `--map-group=${NOBODY}`],
  };

  const candidates: Identity[] = currentOwner === 0 ? [renamedRoot, ...unprivileged] : unprivileged;
  const probe = ['sh', '-c', 'for path; do test -x "$path" || exit 1; done', 'sh', ...paths];
  const identity = candidates.find(
    (candidate) => spawnSync(...commandAs(candidate, probe), candidate.spawnAs).status === 0,
  );
  if (identity) return identity;
  throw new OperatorError(
    `PostgreSQL cannot run as root, and no other user can reach ${paths.join(' and ')}. ` +
      'Run Waypost as an ordinary user, or set DATABASE_URL.',
  );
}

export function commandAs({ wrapper }: Identity, command: string[]): [string, string[]] {
  const [program = '', ...args] = [...wrapper, ...command];
  return [program, args];
}
