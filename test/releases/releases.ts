import { join } from 'node:path';
import { buildCommit, findCommit } from '../support/commits';
import { describeUnless } from '../support/programs';

export const LAST_RELEASE = '8f0d2ce2145b5a4fb6d5af959af4f6cf73867f5b';
export const SECOND_RELEASE = '1c5f8f7ae77529a6eaa1b0e2d2668670ef299e89';

/** Every release, oldest first, with its stored format and how many migrations lead to that. Each has a file in `samples`. */
const RELEASES = [
  {
    version: '0.1.0',
    format: 1,
    migrations: 2,
    commit: '859753eb6d4568f280f025c9a0a41df9a6a9a3c7',
  },
  { version: '0.2.0', format: 2, migrations: 7, commit: SECOND_RELEASE },
  {
    version: '0.3.0',
    format: 3,
    migrations: 17,
    commit: LAST_RELEASE,
  },
];

const BUILD_PATIENCE_MS = 900_000;

/**
 * Runs `suite` for each release, or for those between `from` and `to`.
 * Inside a test, `release.command` starts that release.
 */
export function describeReleases(suite, { from, to } = {}) {
  const placeOf = (wanted) => RELEASES.findIndex(({ version }) => version === wanted);
  const chosen = RELEASES.slice(from && placeOf(from), to && placeOf(to) + 1);
  for (const { version, format, migrations, commit } of chosen) {
    const obstacle =
      !findCommit(commit) &&
      `commit ${commit} is not in this copy's history (git fetch --unshallow)`;
    if (obstacle) console.warn(`Release ${version} cannot be tested: ${obstacle}`);
    describeUnless(obstacle, `release ${version}`, () => {
      const release = { format, migrations };
      beforeAll(async () => {
        release.folder = buildCommit(commit);
        release.command = [process.execPath, join(release.folder, 'bin/waypost.js')];
        release.sample = await import(`./samples/${version}.ts`);
      }, BUILD_PATIENCE_MS);
      suite(release);
    });
  }
}
