import { variables as apiVariables } from '../../apps/api/src/platform/settings/variables';
import { IDLE_GRACE_MS } from '../../apps/api/src/runtime/http/http-server';
import { until } from '../../test/support/resources';
import { launch, ROOT } from '../../test/support/service';
import { claimPort } from '../../apps/api/src/runtime/http/claim-port';
import { createClient } from '../../test/support/client';
import { variables } from '../../apps/autoscaler/src/settings';
import { read, readYaml } from './monitoring';

const { services } = readYaml('docker-compose.yml');

test.each(Object.entries(services))(
  '%s is pinned, limited, rotated and checked',
  (name, service) => {
    expect(service.image ?? service.build.args.NODE_IMAGE).toMatch(/^\$\{\w+:-[\w/]+:v?\d+\.\d+/);
    expect(service.mem_limit ?? service.deploy.resources.limits.memory).toMatch(/^\d+[mgM]$/);
    const networks = name === 'nginx' ? ['waypost', '${EDGE_NETWORK:-ipv6}'] : ['waypost'];
    expect([service.networks, service.logging.options['max-size']]).toEqual([networks, '20m']);
    expect(service.restart === 'no' || service.healthcheck.test.length > 1).toBe(true);
    const open = (service.ports ?? []).filter((port) => !port.startsWith('127.0.0.1:'));
    expect(open).toHaveLength(name === 'nginx' ? 2 : 0);
  },
);

test("Compose passes only settings that exist, and the docs list the autoscaler's", () => {
  const passed = Object.keys(services.app.environment).map((name) =>
    name.replace(/(?<=PASSWORD|KEY)_FILE$/, ''),
  );
  expect(Object.keys(apiVariables.shape)).toEqual(expect.arrayContaining(passed));
  const own = Object.keys(variables.shape).filter((name) => name.startsWith('SCALE_'));
  expect([...Object.keys(services.autoscaler.environment), 'SCALE_PROJECT']).toEqual(own);
  expect(read('docs/scaling.md').match(/(?<=^\| `)SCALE_\w+/gm)).toEqual(own);
});

test('the autoscaler outlives an engine that is not there, and says so', async () => {
  const PORT = await claimPort('127.0.0.1', 0);
  const env = { PORT: `${PORT}`, DOCKER_SOCKET: 'absent.sock', SCALE_POLL_SECONDS: '1' };
  const run = launch(env, {
    command: [process.execPath, `${ROOT}/dist/apps/autoscaler/src/main.js`],
  });
  const autoscaler = createClient(PORT);
  await until(async () => (await autoscaler.metric('autoscaler_errors_total')) >= 2);
  expect((await autoscaler.get('/health')).status).toBe(503);
  expect(run.stdout).toContain('absent.sock');
  expect(await run.stop()).toBe(0);
});

test.each([
  ['infra/nginx/nginx.conf', /upstream app \{[^}]*keepalive_timeout (\d+)ms/],
  ['infra/server/Caddyfile', /keepalive (\d+)ms/],
])('%s lets an idle connection go well before a leaving worker cuts it', (file, setting) => {
  expect(Number(setting.exec(read(file))[1])).toBeLessThanOrEqual(IDLE_GRACE_MS / 2);
});

test('a new volume is filled by one container, before the replicas are made', () => {
  const filled = services.app.volumes.filter((mount) => mount.includes(':/app/'));
  expect([filled.length, services['init-db'].volumes]).toEqual([2, expect.arrayContaining(filled)]);
  expect(services.app.depends_on).toHaveProperty('init-db');
});
