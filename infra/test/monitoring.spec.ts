import { parser } from '@grafana/lezer-logql';
import { execFileSync } from 'node:child_process';
import { describeWith } from '../../test/support/programs';
import { startRedis } from '../../test/support/redis';
import { until } from '../../test/support/resources';
import { ROOT, startService } from '../../test/support/service';
import { startTraffic } from '../../test/support/traffic';
import {
  alertmanagerConfig,
  read,
  readYaml,
  startAlertmanager,
  startPrometheus,
  startSinks,
} from './monitoring';

const alerts = readYaml('infra/prometheus/alerts.yml').groups[0].rules.filter((rule) => rule.alert);
const { panels } = JSON.parse(read('infra/grafana/dashboards/waypost.json'));
const { datasources } = readYaml('infra/grafana/data-sources.yml');
const queriesFor = (uid) =>
  panels
    .filter((panel) => panel.datasource?.uid === uid)
    .flatMap((panel) => panel.targets.map(({ expr }) => expr));

test.each(alerts)(
  '$alert has a firing case, a quiet case and a runbook section',
  ({ alert, annotations }) => {
    const cases = readYaml('infra/prometheus/alerts.test.yml')
      .tests.flatMap((each) => each.alert_rule_test)
      .filter(({ alertname }) => alertname === alert);
    expect(new Set(cases.map((each) => each.exp_alerts.length > 0))).toEqual(
      new Set([true, false]),
    );
    expect(annotations.runbook).toBe(`docs/runbook.md#${alert.toLowerCase()}`);
    expect(read('docs/runbook.md')).toContain(`\n## ${alert}\n`);
  },
);

test('every panel uses a provisioned data source, and every LogQL query parses', () => {
  for (const { datasource } of panels.filter(({ type }) => type !== 'row')) {
    expect(datasources).toContainEqual(expect.objectContaining(datasource));
  }
  const strict = parser.configure({ strict: true });
  expect(() => strict.parse('{service="app"} |= ')).toThrow();
  expect(queriesFor('loki')).toHaveLength(2);
  for (const query of queriesFor('loki')) expect(() => strict.parse(query)).not.toThrow();
});

test('no id becomes a Loki label', () => {
  const [job] = readYaml('infra/loki/promtail.yml').scrape_configs;
  const fromLines = job.pipeline_stages.flatMap((stage) => Object.keys(stage.labels ?? {}));
  const labels = [...job.relabel_configs.map((rule) => rule.target_label), ...fromLines];
  expect(labels).toEqual(['service', 'container', 'level']);
});

test("Alertmanager's configuration keeps any password whole, and names a half-made setting", () => {
  const SMTP_PASSWORD = `it's "$HOME" #\\: `;
  const { route, receivers } = alertmanagerConfig({
    ALERT_EMAIL_TO: 'a@b.c',
    SMTP_HOST: 'mail',
    SMTP_PASSWORD,
  });
  expect(receivers[0].email_configs).toMatchObject([
    { auth_password: SMTP_PASSWORD, smarthost: 'mail:587', require_tls: true },
  ]);
  expect(route).toMatchObject({
    group_wait: '10s',
    repeat_interval: '1h',
    routes: [{ matchers: ['severity="critical"'], group_wait: '0s', repeat_interval: '15m' }],
  });
  const implicitTls = alertmanagerConfig({
    ALERT_EMAIL_TO: 'a@b.c',
    SMTP_HOST: 'mail',
    SMTP_PORT: '465',
  });
  expect(implicitTls.receivers[0].email_configs[0].require_tls).toBe(false);
  expect(() => alertmanagerConfig({ SMTP_HOST: 'mail' })).toThrow('ALERT_EMAIL_TO');
});

describeWith(['promtool'], 'promtool', () => {
  test.each(['check config prometheus.yml', 'test rules alerts.test.yml'])('%s', (command) => {
    const options = { cwd: `${ROOT}/infra/prometheus`, encoding: 'utf8' };
    expect(execFileSync('promtool', command.split(' '), options)).toContain('SUCCESS');
  });
});

describeWith(
  ['redis-server', 'prometheus', 'prometheus-alertmanager'],
  'with real monitoring',
  () => {
    let redis, sinks, prometheus;
    beforeAll(async () => {
      [redis, sinks] = await Promise.all([startRedis(), startSinks()]);
      const [api, alertmanager] = await Promise.all([
        startService({ REDIS_URL: redis.url, CACHE_BREAKER_SECONDS: '1' }),
        startAlertmanager(sinks.env),
      ]);
      prometheus = await startPrometheus(api.port, alertmanager.port);
      const { short_code } = await api.createLink();
      startTraffic((n) => api.visit(n % 5 ? short_code : 'unknown'), 1);
    });

    test('every panel gets data', async () => {
      const queries = queriesFor('prometheus').map((query) =>
        query.replace(/\$__(rate_interval|range)/g, '1m'),
      );
      expect(queries.length).toBeGreaterThan(20);
      for (const query of queries) {
        await until(async () =>
          expect([query, (await prometheus.query(query)).some(Number.isFinite)]).toEqual([
            query,
            true,
          ]),
        );
      }
    });

    test('every metric that an alert reads is exported', async () => {
      const names = read('infra/prometheus/alerts.yml').match(
        /(?<![:\w])(http|redis|events|database|webhook|status)_\w+/g,
      );
      for (const name of new Set(names))
        await until(async () => (await prometheus.query(name)).length > 0);
      expect(names).toContain('redis_connection_errors_total');
    });

    test('RedisDown arrives by mail and webhook, and then its resolution', async () => {
      const received = (state) => {
        const title = new RegExp(`\\[${state}[:\\d]*\\] RedisDown`);
        return [
          sinks.mails.some((mail) => title.test(mail)),
          sinks.posts.some((post) => title.test(post.embeds[0].title)),
        ];
      };
      expect(received('FIRING')).toEqual([false, false]);
      await redis.stop();
      await until(() => expect(received('FIRING')).toEqual([true, true]));
      expect(received('RESOLVED')).toEqual([false, false]);
      await redis.start();
      await until(() => expect(received('RESOLVED')).toEqual([true, true]));
    });
  },
);
