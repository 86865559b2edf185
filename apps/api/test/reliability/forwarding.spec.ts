import { describeWith } from '../../../../test/support/programs';
import { startReplicas } from '../../../../test/support/replicas';
import { times } from '../../../../test/support/resources';
import { startTraffic } from '../../../../test/support/traffic';

describeWith(['redis-server'], 'codes in the cache, on two replicas', () => {
  const to = (name) => ({ original_url: `https://example.com/${name}` });

  test('a rename, an alias, a longer code and the archive are seen everywhere once acknowledged', async () => {
    const { a, b } = await startReplicas();
    const waysOf = (...paths) => Promise.all(paths.map((path) => b.leadsTo(path)));
    const link = await a.createLink({ short_code: 'wiki', forward_path: true, ...to('w') });
    const visits = startTraffic((n) => b.visit(`wiki/${n % 20}`), 4);
    for (let n = 0; n < 20; n++) {
      expect(await waysOf(`wiki/${n}`)).toEqual([`https://example.com/w/${n}`]);
      const fields = n % 2 ? { short_code: `wiki/${n}` } : { aliases: [`wiki/${n}`] };
      if (n % 4 < 2) await a.createLink({ ...fields, ...to('own') });
      else await a.patch(`/v2/urls/${(await a.createLink(to('own'))).id}`, fields);
      expect(await waysOf(`wiki/${n}`)).toEqual(['https://example.com/own']);
    }
    expect(Object.keys(await visits.stop())).toEqual(['302']);

    for (const [changes, ways] of [
      [{ short_code: 'kb' }, ['https://example.com/w/x', 'https://example.com/w/x']],
      [{ archived: true }, [410, 410]],
      [{ archived: false, ...to('v') }, ['https://example.com/v/x', 'https://example.com/v/x']],
      [{ aliases: [] }, [404, 'https://example.com/v/x']],
    ]) {
      await a.patch(`/v2/urls/${link.id}`, changes);
      expect(await waysOf('wiki/x', 'kb/x')).toEqual(ways);
    }
  });

  test('with PostgreSQL away, paths that were never seen are served, and none is guessed', async () => {
    const { a, b, toPostgres } = await startReplicas();
    await b.createLink({ short_code: 'jira', aliases: ['j'], forward_path: true, ...to('browse') });
    const others = [
      'jira/admin',
      'jira/cold',
      'jira/a/b',
      'wow',
      'wow!',
      'many',
      ...times(1001, (n) => `many/${n}`),
    ];
    const links = others.map((short_code) => ({
      short_code,
      forward_path: short_code === 'many',
      ...to('other'),
    }));
    for (const some of [links.slice(0, 1000), links.slice(1000)])
      await b.created('/v2/urls/batch', { links: some });
    for (const path of ['jira/x', 'j/x', 'jira/admin', 'wow', 'many/x']) await a.visit(path);

    toPostgres.cut();
    const ways = {
      'jira/NEW-1/log': 'https://example.com/browse/NEW-1/log',
      'j/admin': 'https://example.com/browse/admin',
      'jira/admin': 'https://example.com/other',
      'jira/admin/x': 'https://example.com/browse/admin/x',
      'jira/a/c!': 'https://example.com/browse/a/c!',
      'wow,': 'https://example.com/other',
      'wow+': 200,
      // Each of these is, or may be, a link that is not cached.
      ...{ 'jira/cold': 503, 'wow!': 503, 'many/y': 503 },
    };
    const found = await Promise.all(
      Object.keys(ways).map(async (path) => [path, await a.leadsTo(path)]),
    );
    expect(Object.fromEntries(found)).toEqual(ways);
  });
});
