import { DataFolder } from '../../apps/api/src/runtime/embedded-postgres/data-folder';
import { counts, JAPAN } from '../support/client';
import { journalFiles, killAll } from '../support/journal';
import { connect } from '../support/postgres';
import { onCleanup, tempFolder, times, until } from '../support/resources';
import { KEY, npmStart, serve, startService } from '../support/service';
import { describeReleases } from './releases';
import { SETTINGS } from './settings';

const REFERRERS = times(40, (n) => `r${n}.example`);
const clicksIn = (db) => db.count(`events WHERE event_type = 'redirect'`);
const emptied = (DATA_DIR) => until(() => journalFiles(DATA_DIR).length === 0);

/** Leaves a click from each referrer, and a change, in the journal of `api`. */
async function holdUp(api, db, DATA_DIR) {
  const { host } = await api.createDomain();
  const rules = [{ when: { countries: ['JP'] }, url: 'https://example.com/jp' }];
  const link = await api.createLink({ domain: host, rules, tags: ['waiting'] });
  await emptied(DATA_DIR);
  const release = await db.hold('LOCK event_writers');
  for (const [n, name] of REFERRERS.entries()) {
    const headers = { Host: host, Referer: `https://${name}/`, 'X-Forwarded-For': JAPAN };
    expect(await api.leadsTo(`${link.short_code}?_qr`, headers)).toBe(rules[0].url);
    // The first is then on its way to the database, and the others are not.
    if (n === 0) await until(async () => (await db.blocked()) > 0);
  }
  await api.patch(`/v2/urls/${link.id}`, { title: 'änderung' });
  return { link, release };
}

async function expectEachOnce(api, link, DATA_DIR) {
  await emptied(DATA_DIR);
  const read = async (path) => (await api.get(path)).body;
  const stats = await read(`/v2/urls/${link.id}/stats`);
  const all = REFERRERS.length;
  expect([stats.referrers, stats.countries, stats.destinations].map(counts)).toEqual([
    Object.fromEntries(REFERRERS.map((name) => [name, 1])),
    { JP: all },
    { 'https://example.com/jp': all },
  ]);
  const ofJapan = await read('/v2/stats?tag=waiting&country=JP&device=Desktop');
  expect([
    (await read(`/v2/urls/${link.id}`)).clicks,
    // What 0.2.0 had stored is known only as a sum.
    ofJapan.clicks + ofJapan.clicks_without_detail,
    (await read(`/events?url_id=${link.id}&event_type=redirect&per_page=1000`)).length,
    await api.metric('events_dropped_total'),
  ]).toEqual([all, all, all, 0]);
  expect((await read(`/v2/urls/${link.id}/history`)).items).toMatchObject([
    { event_type: 'updated', details: { title: 'änderung' } },
    { event_type: 'created' },
  ]);
}

/** From format 3 on, a record also says who clicked, and whether it was a scan. */
async function expectScansOfOnePerson(api, link, { format }) {
  if (format < 3) return;
  const { body } = await api.get(`/v2/urls/${link.id}/stats`);
  // A person is counted once in each UTC day.
  const days = body.series.filter(({ clicks }) => clicks > 0).length;
  expect(body).toMatchObject({ scans: REFERRERS.length, unique_clicks: days });
  const { items } = (await api.get(`/v2/clicks?url_id=${link.id}&limit=100`)).body;
  expect(items.map(({ referrer }) => referrer).sort()).toEqual(REFERRERS.toSorted());
}

describeReleases(
  (release) => {
    test('clicks that it was killed with are stored once today, though it had stored some', async () => {
      const DATA_DIR = tempFolder();
      const env = { ...SETTINGS, DATA_DIR };
      const old = await startService(env, undefined, release);
      const { link, release: unlock } = await holdUp(old, old.db, DATA_DIR);
      await killAll(old);
      // Its last statement still runs, and nothing is left to strike that from the journal.
      await unlock();
      expect(await until(async () => (await clicksIn(old.db)) || false)).toBeLessThan(
        REFERRERS.length,
      );
      const today = await startService(env, old.db);
      await expectEachOnce(today, link, DATA_DIR);
      await expectScansOfOnePerson(today, link, release);
    });

    test('clicks that wait in its data folder are stored once by npm start', async () => {
      const DATA_DIR = tempFolder();
      const env = { ...SETTINGS, DATA_DIR, API_KEY: KEY };
      const old = await serve(env, release);
      const folder = new DataFolder(DATA_DIR);
      const db = connect(folder.url(folder.postmaster().port));
      const { link } = await holdUp(old, db, DATA_DIR);
      // The worker ends with it, and so does the database.
      await old.stop('SIGKILL');
      await until(() => folder.postmaster() === undefined);
      expect(journalFiles(DATA_DIR)).not.toEqual([]);
      const today = await npmStart(env);
      onCleanup(today.stop);
      await expectEachOnce(today, link, DATA_DIR);
      await expectScansOfOnePerson(today, link, release);
    });
  },
  { from: '0.2.0' },
);
