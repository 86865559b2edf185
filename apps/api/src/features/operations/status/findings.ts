import { MOST_VISITS_A_MINUTE } from '@waypost/visitors';
import { basename } from 'node:path';
import type { Flood } from '../../analytics/clicks/clicks.repository';
import { DAY_MS } from '../../analytics/clicks/quarters';
import type { Watched } from '../../domains/certificates/certificates.service';
import { STOPPED, type Webhook } from '../../events/webhooks/webhook.entity';
import { lowDiskBytes } from './disk-space';
import type { Finding } from './status.schemas';

const HOUR = 3_600_000;
const GB = 2 ** 30;
/** Fewer may be a receiver's restart. */
const MOST_FAILURES = 3;

const ok = (summary: string): Finding => ({ state: 'ok', summary, advice: null });
const off = (summary: string, advice: string | null = null): Finding => ({
  state: 'off',
  summary,
  advice,
});
export const warning = (summary: string, advice: string): Finding => ({
  state: 'warning',
  summary,
  advice,
});

function span(ms: number): string {
  const units = [
    [DAY_MS, 'day'],
    [HOUR, 'hour'],
    [60_000, 'minute'],
  ] as const;
  const [size, unit] = units.find(([least]) => ms >= 2 * least) ?? [1000, 'second'];
  const count = Math.max(0, Math.floor(ms / size));
  return `${count} ${unit}${count === 1 ? '' : 's'}`;
}

const andMore = ({ length }: unknown[]): string =>
  length > 1 ? ` The same goes for ${length - 1} more.` : '';

export const ofDatabase = (isUp: boolean): Finding =>
  isUp
    ? ok('PostgreSQL answers and takes writes.')
    : warning(
        'PostgreSQL does not answer, or takes no writes.',
        'Read its log and check its disk. Do not restart Waypost, which goes on serving cached links.',
      );

const RENEWING = {
  acme: 'Check that the name leads to this server and that port 80 is open. Then press "Try now" on the Domains page.',
  supplied: 'Renew it. In the Compose stack, then run: docker compose run --rm cert-gen',
  proxy:
    "Check that the name is in your proxy's configuration and leads to this server, and read the proxy's log.",
};

export function ofCertificates(all: Watched[], now: number): Finding {
  if (all.length === 0)
    return off(
      'No certificate is watched.',
      'If a proxy on this machine serves HTTPS, set CERTIFICATE_PORT=443.',
    );
  const left = ({ validity }: Watched): number => (validity?.to ?? 0) - now;
  const sorted = all.toSorted((a, b) => left(a) - left(b));
  // One that lasts only a week is renewed later than ten days before its end.
  const bad = sorted.filter(({ validity, error }) =>
    validity ? validity.to - now < Math.min(10 * DAY_MS, (validity.to - validity.from) / 4) : error,
  );
  const first = bad[0] ?? sorted.find(({ validity }) => validity);
  if (!first) return ok('The first certificate is being ordered.');
  const when = left(first) > 0 ? `ends in ${span(left(first))}` : 'has ended';
  if (bad.length === 0) return ok(`The first to end is that of ${first.host}, which ${when}.`);
  const summary = first.validity
    ? `The certificate of ${first.host} ${when}.`
    : `${first.host} has no certificate: ${String(first.error)}.`;
  return warning(summary + andMore(bad), RENEWING[first.source]);
}

export const NO_BACKUPS = {
  off: off(
    'Daily backups are turned off.',
    'Unless the database has backups of its own, remove BACKUP_KEEP=0 from the settings.',
  ),
  external: off(
    'Waypost neither makes nor sees backups of your own PostgreSQL.',
    "Back it up with your provider's backups or with pg_dump.",
  ),
};

export function ofBackups(
  { folder, isOwn }: { folder: string; isOwn: boolean },
  last: { file: string; at: number } | undefined,
  failure: string,
  now: number,
): Finding {
  const age = last
    ? `The last backup is ${span(now - last.at)} old: ${isOwn ? last.file : basename(last.file)}.`
    : `There is no backup yet in ${isOwn ? folder : 'BACKUP_DIR'}.`;
  const retry = isOwn ? 'restart Waypost' : 'run: docker compose restart backup';
  if (failure)
    return warning(
      `The daily backup has failed: ${failure.replace(/\.$/, '')}. ${age}`,
      `Mend the cause. It is tried again within ten minutes. To try at once, ${retry}`,
    );
  // Two hours for making it.
  if (last && now - last.at < 26 * HOUR) return ok(age);
  return warning(
    age,
    isOwn
      ? 'One is due, and may be under way. If this lasts, read the log.'
      : "Unless one is under way, check that the Compose stack's backup service runs, and that others may list BACKUP_DIR. Outside the stack, Waypost makes no backups of your own PostgreSQL: use pg_dump, and unset BACKUP_DIR.",
  );
}

export function ofDisks(disks: { setting: string; free: number; total: number }[]): Finding {
  const low = disks.find(({ free, total }) => free < lowDiskBytes(total));
  if (!disks[0]) return off('Waypost keeps no files here.');
  const { setting, free, total } = low ?? disks[0];
  const size = (bytes: number) =>
    bytes < GB ? `${Math.floor(bytes / 2 ** 20)} MB` : `${(bytes / GB).toFixed(1)} GB`;
  const summary = `${size(free)} of ${size(total)} is free on the disk of ${setting}.`;
  return low
    ? warning(
        summary,
        'Enlarge the disk, or delete old backups, logs and Docker images. EVENT_RETENTION_DAYS stops clicks from growing.',
      )
    : ok(summary);
}

export const ofClicks = (oldestMs: number, mostMs: number): Finding =>
  oldestMs > mostMs
    ? warning(
        `A click has waited ${span(oldestMs)} to be stored.`,
        'It is kept meanwhile. Check that PostgreSQL is up, and search the log for "Events wait" and "journal".',
      )
    : ok('Clicks are being stored as they come.');

export function ofFloods(flood: Flood | undefined): Finding {
  if (!flood) return ok('No address has flooded the links in the last hour.');
  const [limit, visits] = [MOST_VISITS_A_MINUTE, flood.visits].map((count) =>
    count.toLocaleString('en'),
  );
  return warning(
    `In the last hour, an address made more than ${String(limit)} visits a minute, mostly to ${flood.short_code === null ? 'a deleted link' : `/${flood.short_code}`}. Visits past that limit were redirected, and counted as bots: ${String(visits)} so far.`,
    "If it is your proxy or CDN, add its addresses to TRUST_PROXY. Otherwise the visits up to the limit count as clicks, which you can delete on the link's page.",
  );
}

export function ofWebhooks(hooks: Webhook[]): Finding {
  if (hooks.length === 0) return off('There are no webhooks.');
  const bad = hooks.filter(
    (hook) => hook.failures > MOST_FAILURES || hook.retry_at === STOPPED || hook.backlog_full,
  );
  const [first] = bad;
  if (!first) return ok('No webhook is failing.');
  // The rest of an address may be a secret.
  const { host } = new URL(first.url);
  return warning(
    `The webhook to ${host} is failing: ${first.last_error ?? 'its backlog is full'}.${andMore(bad)}`,
    'Repair the receiver and press Test on the Webhooks page, or delete the hook. Its events are given up after four days.',
  );
}

export function ofProxy(hasLooked: boolean, unknown: string | undefined): Finding {
  if (unknown === undefined)
    return hasLooked
      ? ok('Visits come directly, or through a listed proxy.')
      : ok('This worker has had no visit since it started.');
  return warning(
    `The latest visits all came through a proxy that TRUST_PROXY does not list, at ${unknown}. Countries, unique clicks and rate limits follow it, and not the visitors.`,
    'If it is your proxy or CDN, add its addresses to TRUST_PROXY, and with Caddy to trusted_proxies too.',
  );
}
