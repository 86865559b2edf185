import { execFile } from 'node:child_process';
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { claimPort } from '../../apps/api/src/runtime/http/claim-port';
import { which } from './programs';
import { tempFolder, until } from './resources';
import { launch } from './service';

export const CONTROL_PLANE = ['etcd', 'kube-apiserver', 'kube-controller-manager', 'kubectl'];

/** Kubernetes with no node, on loopback. Its pods stay pending until a test sets their status. Gives `kubectl`. */
export async function startControlPlane() {
  const [cwd, token] = [tempFolder(), randomUUID()];
  const address = async (scheme) => `${scheme}://127.0.0.1:${await claimPort('127.0.0.1', 0)}`;
  const [etcd, peer, server] = [
    await address('http'),
    await address('http'),
    await address('https'),
  ];
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const files = {
    'sa.key': privateKey.export({ type: 'pkcs1', format: 'pem' }),
    'tokens.csv': `${token},tests,tests,system:masters\n`,
    config: JSON.stringify({
      clusters: [{ name: 'own', cluster: { server, 'insecure-skip-tls-verify': true } }],
      users: [{ name: 'own', user: { token } }],
      contexts: [{ name: 'own', context: { cluster: 'own', user: 'own' } }],
      'current-context': 'own',
    }),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);

  const start = (program, flags) =>
    launch(
      {},
      {
        cwd,
        command: [
          which(program),
          ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
        ],
      },
    );
  function kubectl(args, input = '') {
    const env = { HOME: cwd, KUBECONFIG: join(cwd, 'config') };
    const running = promisify(execFile)(which('kubectl'), args.split(' '), { env });
    running.child.stdin.on('error', () => undefined).end(input);
    return running;
  }

  start('etcd', {
    'listen-client-urls': etcd,
    'advertise-client-urls': etcd,
    'listen-peer-urls': peer,
    'unsafe-no-fsync': true,
  });
  start('kube-apiserver', {
    'etcd-servers': etcd,
    'bind-address': '127.0.0.1',
    'advertise-address': '127.0.0.1',
    'endpoint-reconciler-type': 'none',
    'secure-port': new URL(server).port,
    'cert-dir': 'certs',
    'token-auth-file': 'tokens.csv',
    'authorization-mode': 'RBAC',
    'service-account-issuer': server,
    'service-account-key-file': 'sa.key',
    'service-account-signing-key-file': 'sa.key',
    'service-cluster-ip-range': '10.96.0.0/24',
  });
  await until(() => kubectl('get --raw /readyz'), 100_000, 500);
  start('kube-controller-manager', {
    kubeconfig: 'config',
    'secure-port': 0,
    'leader-elect': false,
    'service-account-private-key-file': 'sa.key',
    'flex-volume-plugin-dir': 'plugins',
    'horizontal-pod-autoscaler-sync-period': '1s',
  });
  return kubectl;
}
