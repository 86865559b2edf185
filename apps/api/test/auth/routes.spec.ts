import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { RequestMethod } from '@nestjs/common';
import { cookieFrom, signIn } from '../../../../test/support/people';
import { ROOT, startService } from '../../../../test/support/service';

const original_url = 'https://example.com/secret-place';
const PUBLIC =
  /^\/(\{code\}|urls\/\{code\}|\.well-known|health|metrics|v2\/session|v2\/reports\/shared|rest\/(v3\/)?health|rest\/\*rest)/;
const YOURLS = 'get /yourls-api.php?action=';
/** Where a second link leads, which the requests that make a link ask to reuse. */
const OPEN = 'https://example.com/open';
const CLICKS = 7654321987;

let api, hash;
beforeAll(async () => {
  api = await startService({ ALLOW_PRIVATE_WEBHOOKS: 'true' });
  const { id } = await api.createLink({ password: 'p' });
  [{ password_hash: hash }] = await api.db.query(
    'DELETE FROM urls WHERE id = $1 RETURNING password_hash',
    [id],
  );
});

/**
 * For each route: what it does, whose objects it reaches, its status when allowed, the status for
 * someone who may not reach them, and its body. Deletions come last.
 */
const plan = ({ owner, link, team_id }, who) => ({
  'get /users': ['read', 'admin', 200],
  'post /users': ['change', 'admin', 201, 403, { username: 'a', email: 'a@example.com' }],
  'post /users/bulk': ['change', 'admin', 400],
  'get /users/{id}': ['read', 'account', 200, 404],
  'put /users/{id}': ['change', 'admin', 200, 403, {}],
  'get /urls': ['read', 'links', 200, 200],
  'post /urls': [
    'create',
    'owner',
    201,
    400,
    { user_id: owner, original_url: 'https://example.com/', title: '' },
  ],
  'get /urls/{id}': ['read', 'links', 200, 404],
  'put /urls/{id}': ['change', 'links', 200, 404, { title: 'secret-title' }],
  'get /events': ['read', 'links', 200, 200],
  'post /events': ['change', 'owner', 201, 404, { url_id: link, user_id: owner, event_type: 'x' }],
  'get /events/{id}': ['read', 'links', 200, 404],
  'put /events/{id}': ['change', 'links', 200, 404, { event_type: 'secret-type' }],
  'get /v2/me': ['identify', 'links', 200, 200],
  'put /v2/me/password': ['account', 'links', 422, 422, {}],
  'post /v2/me/second-factor': ['account', 'links', 422, 422, {}],
  'put /v2/me/second-factor': ['account', 'links', 422, 422, {}],
  'delete /v2/me/second-factor': ['account', 'links', 422, 422, {}],
  'delete /v2/users/{id}/second-factor': ['change', 'admin', 204],
  'get /v2/teams': ['read', 'links', 200, 200],
  'post /v2/teams': ['change', 'admin', 201, 403, { name: 'more' }],
  'patch /v2/teams/{id}': ['change', 'admin', 200, 403, {}],
  'get /v2/audit': ['read', 'admin', 200],
  'get /v2/reports': ['read', 'account', 200, 200],
  'post /v2/reports': ['change', 'links', 201, 404, { name: 'more', url_id: link }],
  'get /v2/keys': ['read', 'account', 200, 200],
  'post /v2/keys': ['account', 'account', 201, 403, { name: 'more', user_id: owner }],
  'get /v2/users': ['read', 'admin', 200],
  'post /v2/users': ['change', 'admin', 201, 403, { username: 'b', email: 'b@example.com' }],
  'get /v2/users/names': ['read', 'names', 200],
  'get /v2/users/{id}': ['read', 'account', 200, 404],
  'patch /v2/users/{id}': ['change', 'admin', 200, 403, { role: 'editor' }],
  'post /v2/users/{id}/invitation': ['change', 'admin', 201],
  'get /v2/urls': ['read', 'links', 200, 200],
  'post /v2/urls': [
    'create',
    'owner',
    200,
    403,
    { original_url: OPEN, user_id: owner, team_id, reuse: true },
  ],
  'post /v2/urls/batch': [
    'create',
    'owner',
    201,
    403,
    { links: [{ original_url: OPEN, user_id: owner, reuse: true }] },
  ],
  'get /v2/urls/{id}': ['read', 'links', 200, 404],
  'patch /v2/urls/{id}': ['change', 'links', 200, 404, { confirm: true }],
  'get /v2/urls/{id}/qr': ['read', 'links', 200, 404],
  'get /v2/urls/{id}/stats': ['read', 'links', 200, 404],
  'get /v2/urls/{id}/history': ['read', 'links', 200, 404],
  'post /v2/urls/bulk': ['change', 'links', 200, 404, { ids: [link], action: 'activate' }],
  'get /v2/tags': ['read', 'links', 200, 200],
  'patch /v2/tags/{name}': ['change', 'links', 200, 404, { name: 'secret-tag' }],
  'get /v2/domains': ['identify', 'links', 200, 200],
  'post /v2/domains': ['change', 'admin', 422, 403, {}],
  'patch /v2/domains/{id}': ['change', 'admin', 200, 403, {}],
  'get /v2/domains/{id}/logo': ['identify', 'links', 404, 404],
  'put /v2/domains/{id}/logo': ['change', 'admin', 400, 403, {}],
  'delete /v2/domains/{id}/logo': ['change', 'admin', 204],
  'get /v2/certificates': ['read', 'admin', 200],
  'get /v2/status': ['read', 'admin', 200],
  'post /v2/domains/{id}/certificate': ['change', 'admin', 404],
  'get /v2/stats': ['read', 'links', 200, 200],
  'get /v2/clicks': ['read', 'links', 200, 200],
  'get /v2/clicks/feed': ['read', 'links', 200, 200],
  'delete /v2/clicks': ['change', 'admin', 422],
  'get /v2/stats/trends': ['read', 'links', 422, 422],
  'get /v2/exports/urls': ['read', 'links', 200, 200],
  'post /v2/imports/{kind}': [
    'change',
    'links',
    200,
    200,
    [{ short_code: 'imported', original_url, user_id: owner }],
  ],
  'get /v2/webhooks': ['read', 'admin', 200],
  'post /v2/webhooks': ['change', 'admin', 422, 403, {}],
  'patch /v2/webhooks/{id}': ['change', 'admin', 404, 403, {}],
  'post /v2/webhooks/{id}/secret': ['change', 'admin', 404],
  'post /v2/webhooks/{id}/test': ['change', 'admin', 404],
  [`${YOURLS}expand&shorturl=c`]: ['read', 'links', 200, 404],
  [`${YOURLS}url-stats&shorturl=c`]: ['read', 'links', 200, 404],
  [`${YOURLS}stats`]: ['read', 'links', 200, 200],
  [`${YOURLS}db-stats`]: ['read', 'links', 200, 200],
  [`${YOURLS}version`]: ['identify', 'links', 200, 200],
  [`${YOURLS}shorturl&url=${OPEN}`]: ['create', 'links', 200, 200],
  'get /rest/v3/short-urls': ['read', 'links', 200, 200],
  'post /rest/v3/short-urls': [
    'create',
    'links',
    200,
    200,
    { longUrl: OPEN, findIfExists: true, forwardQuery: false },
  ],
  [`get /rest/v3/short-urls/shorten?longUrl=${OPEN}`]: ['create', 'links', 200, 200],
  'get /rest/v3/short-urls/*code': ['read', 'links', 200, 404],
  'patch /rest/v3/short-urls/*code': ['change', 'links', 200, 404, { title: 'secret-title' }],
  ...Object.fromEntries(
    [
      'visits',
      'visits/non-orphan',
      'visits/orphan',
      'tags/stats',
      'domains/:host/visits',
      'mercure-info',
    ].map((path) => [`get /rest/v3/${path}`, ['read', 'links', 200, 200]]),
  ),
  'get /rest/v3/short-urls/*code/visits': ['read', 'links', 200, 404],
  'get /rest/v3/short-urls/*code/redirect-rules': ['read', 'links', 200, 404],
  'get /rest/v3/tags/:tag/visits': ['read', 'links', 200, 404],
  'get /rest/v3/domains': ['read', 'links', 200, 200],
  'get /rest/v3/tags': ['read', 'links', 200, 200],
  'put /rest/v3/tags': [
    'change',
    'links',
    204,
    404,
    { oldName: 'secret-tag', newName: 'secret-tag' },
  ],
  'delete /v2/reports/{id}': ['account', 'account', 204, 404],
  'delete /v2/webhooks/{id}': ['change', 'admin', 404],
  'delete /v2/domains/{id}': ['change', 'admin', 409],
  'delete /v2/tags/{name}': ['change', 'links', 204, 404],
  'delete /rest/v3/tags?tags[]=absent': ['change', 'links', 204, 204],
  'delete /v2/users/{id}': ['change', 'admin', 409],
  'delete /urls/{id}': ['change', 'links', 204, 404],
  'delete /v2/urls/{id}': ['change', 'links', 404, 404],
  'delete /rest/v3/short-urls/*code': ['change', 'links', 404, 404],
  'delete /v2/keys/{id}': ['account', 'account', 204, 404],
  'delete /v2/teams/{id}': ['change', 'admin', 204],
  'delete /v2/users/{id}/single-sign-on': ['change', 'admin', 204],
  'get /v2/users/{id}/lock-out': ['read', 'admin', 200],
  'post /v2/users/{id}/lock-out': ['change', 'admin', 204],
  'delete /users/{id}': ['change', 'admin', 204],
  // Last, as it ends the owner's own key. An administrator has just deleted the user.
  'delete /v2/users/{id}/keys': ['account', 'account', who === 'admin' ? 404 : 204, 404],
});

/** The routes that the OpenAPI file leaves out, as their controllers declare them. */
function compatibleRoutes() {
  const folder = join(ROOT, 'dist/apps/api/src/features/compat');
  const pathsOf = (target) => [Reflect.getMetadata('path', target) ?? []].flat();
  const controllers = readdirSync(folder)
    .filter((file) => file.endsWith('.controller.js'))
    .flatMap((file) => Object.values(jest.requireActual(join(folder, file))));
  return controllers.flatMap((controller) =>
    Object.getOwnPropertyNames(controller.prototype)
      .filter((name) => name !== 'constructor')
      .map((name) => controller.prototype[name])
      .flatMap((handler) =>
        pathsOf(handler).map((path) => [
          RequestMethod[Reflect.getMetadata('method', handler)].toLowerCase(),
          join('/', ...pathsOf(controller), path).replace(/\/$/, ''),
        ]),
      ),
  );
}

test('every route, and every action of the YOURLS route, has an entry', async () => {
  const { paths } = (await api.get('/apispec.json')).body;
  const { message } = (await api.get('/yourls-api.php?format=json')).body;
  const actions = message.replace('action must be ', '').split(/, | or /);
  const routes = [
    ...Object.entries(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => [method, path]),
    ),
    ...compatibleRoutes(),
  ]
    .filter(([, path]) => !PUBLIC.test(path))
    .flatMap(([method, path]) =>
      path === '/yourls-api.php' ? actions.map((action) => YOURLS + action) : `${method} ${path}`,
    );
  const planned = Object.keys(plan({})).map((route) => route.replace(/(\?(?!action)|&).*/, ''));
  expect(planned.sort()).toEqual(routes.sort());
});

async function furnish() {
  await api.get('/v2/stats');
  await api.db.query(
    'DELETE FROM urls; DELETE FROM users; DELETE FROM webhooks; DELETE FROM teams',
  );
  const { id: owner } = await api.created('/users', {
    username: 'secret-owner',
    email: 'private-address@example.com',
  });
  const { id: team_id } = await api.created('/v2/teams', {
    name: 'secret-team',
    user_ids: [owner],
  });
  const fields = { user_id: owner, team_id, title: 'secret-title', tags: ['secret-tag'] };
  const { id: link } = await api.createLink({ ...fields, short_code: 'c', original_url });
  await api.createLink({ ...fields, original_url: OPEN });
  await api.visit('c');
  await api.get('/v2/stats');
  await api.db.query(`UPDATE urls SET password_hash = $1 WHERE id = $2`, [hash, link]);
  await api.db
    .query(`UPDATE users SET password_hash = 'hidden-password', oidc_subject = 'hidden-subject', totp_secret = 'hidden-factor';
    DELETE FROM click_totals; INSERT INTO click_totals SELECT id, ${CLICKS}, 0 FROM urls`);
  const { id: event } = await api.created('/events', {
    url_id: link,
    user_id: owner,
    event_type: 'secret-type',
  });
  const { id: key } = await api.created('/v2/keys', { name: 'private-key', user_id: owner });
  const report = await api.created('/v2/reports', { name: 'private-report', tag: 'secret-tag' });
  await api.db.query('UPDATE reports SET user_id = $1', [owner]);
  // No event of its type comes, and nothing is sent to it.
  await api.db.query(
    `INSERT INTO webhooks (id, url, types, secret) VALUES (2, 'http://127.0.0.1/admins-hook', '{}', 'hidden-secret')`,
  );
  return {
    owner,
    link,
    team_id,
    token: report.token,
    ids: {
      teams: team_id,
      reports: report.id,
      users: owner,
      urls: link,
      events: event,
      keys: key,
      domains: 1,
      webhooks: 1,
    },
  };
}

/** What `furnish` has planted, by what a caller must reach to be shown it. */
const PLANTED = {
  links: [
    'secret-place',
    'secret-title',
    'secret-tag',
    'secret-type',
    'secret-owner',
    'secret-team',
    String(CLICKS),
  ],
  account: ['private-address', 'private-key', 'private-report'],
  admin: ['admins-hook'],
  hashes: ['scrypt:'],
  never: ['hidden-', 'digest'],
};

const ALLOWED = {
  read: ['identify', 'read'],
  create: ['identify', 'create'],
  viewer: ['identify', 'read', 'account'],
};
const WHO = ['owner', 'member', 'viewer', 'editor', 'admin'];

/** Members, by what is done to them or to the owner's links. Only the first is let in by it. */
const MEMBERS = {
  'team-mate': (user, team) =>
    api.db.query('INSERT INTO team_members VALUES ($1, $2)', [user, team]),
  'other team': (user) => api.created('/v2/teams', { name: 'other', user_ids: [user] }),
  'shared domain': async () => {
    await api.db.query('UPDATE urls SET confirm = true WHERE password_hash IS NULL');
    await api.patch('/v2/domains/1', { shared: true });
  },
};

test.each([
  ['nobody', 'none'],
  ['nobody', 'report'],
  ...Object.keys(MEMBERS).map((who) => [who, 'full']),
  ...WHO.flatMap((who) => ['full', 'read', 'create', 'cookie'].map((how) => [who, how])),
])('every route, as %s (%s)', async (who, how) => {
  const { ids, ...world } = await furnish();
  const isOther = !['nobody', 'owner'].includes(who);
  const role = MEMBERS[who] ? 'member' : who;
  const user_id = isOther
    ? (await api.created('/v2/users', { username: who, email: 'c@example.com', role })).id
    : world.owner;
  await api.patch('/v2/domains/1', { shared: false });
  await MEMBERS[who]?.(user_id, ids.teams);
  const { key } = await api.created('/v2/keys', {
    name: 'used',
    user_id,
    access: ALLOWED[how] && how,
  });
  const options =
    how === 'cookie'
      ? cookieFrom(api, await signIn(api, { key }))
      : {
          key: who === 'nobody' ? null : key,
          headers: how === 'report' ? { Authorization: `Bearer ${world.token}` } : {},
        };
  const reaches = {
    links: role !== 'member' || who === 'team-mate',
    owner: role !== 'member',
    account: ['owner', 'admin'].includes(who),
    names: ['editor', 'admin'].includes(who),
    admin: who === 'admin',
  };

  const may = (action) =>
    [ALLOWED[how], ALLOWED[who]].every((actions) => actions?.includes(action) ?? true);
  const reads = who !== 'nobody' && may('read');
  const open = { ...reaches, hashes: reaches.links && may('change') };
  const showable = Object.entries(PLANTED).flatMap(([kind, texts]) =>
    reads && open[kind] ? texts : [],
  );

  const [got, wanted, seen] = [{}, {}, new Set()];
  for (const [route, [action, whose, allowed, unreached = 403, json]] of Object.entries(
    plan(world, who),
  )) {
    const [method, template] = route.split(' ');
    const path = template
      .replace(/(\w+)\/\{id\}/, (_, kind) => `${kind}/${ids[kind]}`)
      .replace('{kind}', 'urls')
      .replace(/\{name\}|:tag/, 'secret-tag')
      .replace(':host', 'DEFAULT')
      .replace('*code', 'c');
    // A GET that makes a link must never work by a cookie alone.
    const isStranger = who === 'nobody' || (how === 'cookie' && /yourls|shorten/.test(path));
    if (isStranger) wanted[route] = /yourls/.test(path) ? 403 : 401;
    else wanted[route] = !may(action) ? 403 : reaches[whose] ? allowed : unreached;

    const isRefused = isStranger || !may(action) || !reaches[whose];
    const spellings =
      isRefused && /^\/(users|urls|events)/.test(path) ? [`/v1${path}`, path] : [path];
    // An answer may repeat the request, and callers may know their own name.
    const known = JSON.stringify([
      path,
      json,
      /^get \/v2\/me|^post .*\/urls/.test(route) && who === 'owner' && 'secret-owner',
    ]);
    for (const spelling of spellings) {
      const { status, text } = await api.send(method, spelling, { json, ...options });
      if (got[route] === undefined || status !== wanted[route]) got[route] = status;
      const shown = Object.values(PLANTED)
        .flat()
        .filter((each) => text.includes(each) && !known.includes(each));
      const leaked = shown.filter((each) => isRefused || !showable.includes(each));
      if (leaked.length > 0) got[route] = `shows ${leaked.join(', ')}`;
      for (const each of shown) seen.add(each);
    }
  }
  expect(got).toEqual(wanted);
  // Or the walk could pass with nothing there to leak.
  expect(seen).toEqual(new Set(showable));
});
