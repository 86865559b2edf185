import { type Environment, parseVariables, withoutBlanks } from '@waypost/settings';
import { readFileSync, statSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { resolve } from 'node:path';
import { parseEnv } from 'node:util';
import type { Settings } from './settings';
import { SECRETS, variables, type Variables } from './variables';

const OIDC = ['OIDC_ISSUER', 'OIDC_CLIENT_ID', 'OIDC_CLIENT_SECRET'];

/** The process's environment, over the `.env` file of the working folder. */
export function readEnvironment(): Environment {
  if (!statSync('.env', { throwIfNoEntry: false })?.isFile()) return process.env;
  const text = readFileSync('.env', 'utf8').replace(/^\uFEFF/, '');
  return { ...(parseEnv(text) as Environment), ...process.env };
}

export function loadSettings(environment: Environment): Settings {
  const given = withoutBlanks(environment);
  const problems = SECRETS.flatMap((name) => readSecretFile(name, given) ?? []);
  const unset = OIDC.filter((name) => !(name in given));
  if (unset.length % OIDC.length > 0)
    problems.push(`Single sign-on also needs ${unset.join(' and ')}`);
  return toSettings(parseVariables(variables, given, problems));
}

function readSecretFile(name: string, given: Environment): string | undefined {
  const file = given[`${name}_FILE`];
  if (file === undefined) return undefined;
  if (name in given) return `${name} and ${name}_FILE are both set; keep one`;
  try {
    const secret = readFileSync(file, 'utf8').trim();
    if (secret === '') return `${name}_FILE names an empty file`;
    given[name] = secret;
    return undefined;
  } catch (error) {
    return `${name}_FILE cannot be read (${String((error as NodeJS.ErrnoException).code)})`;
  }
}

function toSettings(v: Variables): Settings {
  return {
    host: v.HOST,
    port: v.PORT,
    baseUrl: v.BASE_URL?.replace(/\/+$/, ''),
    databaseUrl: v.DATABASE_URL ?? databaseUrlFromParts(v),
    idleTransactionSeconds: v.DATABASE_IDLE_TRANSACTION_SECONDS,
    dataDir: resolve(v.DATA_DIR),
    redisUrl: v.REDIS_URL ?? redisUrlFromParts(v),
    apiKey: v.API_KEY,
    auth: v.AUTH,
    oidc: oidcOf(v),
    passwordSignIn: v.PASSWORD_SIGN_IN,
    requireSecondFactor: v.REQUIRE_SECOND_FACTOR,
    acme: v.ACME_EMAIL
      ? {
          email: v.ACME_EMAIL,
          directoryUrl: v.ACME_DIRECTORY,
          folder: resolve(v.DATA_DIR, 'certificates'),
        }
      : undefined,
    certificateFile: v.CERTIFICATE_FILE,
    certificatePort: v.CERTIFICATE_PORT,
    backups: backupsOf(v),
    controlSocket: resolve(v.CONTROL_SOCKET ?? resolve(v.DATA_DIR, 'control.sock')),
    workers: v.WORKERS,
    maxRequests: v.MAX_REQUESTS,
    maxRequestsJitter: v.MAX_REQUESTS_JITTER ?? Math.floor(v.MAX_REQUESTS / 10),
    requestTimeoutSeconds: v.REQUEST_TIMEOUT_SECONDS,
    stopTimeoutSeconds: v.STOP_TIMEOUT_SECONDS,
    rateLimit: v.RATE_LIMIT,
    trustProxy: v.TRUST_PROXY,
    uncountedAddresses: v.UNCOUNTED_ADDRESSES,
    countryHeader: v.COUNTRY_HEADER,
    codes: { length: v.CODE_LENGTH, alphabet: v.CODE_ALPHABET },
    allowPrivateTargets: v.ALLOW_PRIVATE_TARGETS,
    allowPrivateWebhooks: v.ALLOW_PRIVATE_WEBHOOKS,
    allowedSchemes: ['mailto', 'tel', 'sms', ...v.ALLOWED_SCHEMES],
    allowedHosts: v.ALLOWED_HOSTS,
    blockedHosts: v.BLOCKED_HOSTS,
    corsOrigins: v.CORS_ORIGINS,
    geoipDatabase: v.GEOIP_DATABASE,
    cacheTimeoutMs: v.CACHE_TIMEOUT_MS,
    cacheBreakerSeconds: v.CACHE_BREAKER_SECONDS,
    eventQueueLimit: v.EVENT_QUEUE_LIMIT,
    journal:
      v.EVENT_JOURNAL_MB > 0
        ? { folder: resolve(v.DATA_DIR, 'journal'), maxBytes: v.EVENT_JOURNAL_MB * 2 ** 20 }
        : undefined,
    eventRetentionDays: v.EVENT_RETENTION_DAYS,
    webhookTimeoutSeconds: v.WEBHOOK_TIMEOUT_SECONDS,
    webhookBacklogBytes: v.WEBHOOK_BACKLOG_MB * 2 ** 20,
    log: { level: v.LOG_LEVEL, service: v.OTEL_SERVICE_NAME },
    slowQueryMs: v.SLOW_QUERY_MS,
    tracing: { endpoint: v.OTEL_EXPORTER_OTLP_ENDPOINT, ratio: v.OTEL_TRACES_SAMPLER_ARG },
  };
}

function backupsOf(v: Variables): Settings['backups'] {
  const isOwn = !(v.DATABASE_URL ?? databaseUrlFromParts(v));
  // The Compose stack names the folder that its backup service fills.
  if (!isOwn && v.BACKUP_DIR === undefined) return 'external';
  if (v.BACKUP_KEEP === 0) return 'off';
  const folder = resolve(v.BACKUP_DIR ?? resolve(v.DATA_DIR, 'backups'));
  // Apart from the folder where that is possible, as the folder may be what fails.
  const failureFile = isOwn
    ? resolve(v.DATA_DIR, 'backup-failure.txt')
    : resolve(folder, 'failure.txt');
  return { folder, keep: v.BACKUP_KEEP, isOwn, failureFile };
}

function oidcOf(v: Variables): Settings['oidc'] {
  const {
    OIDC_ISSUER: issuer,
    OIDC_CLIENT_ID: clientId = '',
    OIDC_CLIENT_SECRET: clientSecret = '',
  } = v;
  return issuer
    ? {
        issuer,
        clientId,
        clientSecret,
        clientAuth: v.OIDC_CLIENT_AUTH,
        emailDomains: v.OIDC_EMAIL_DOMAINS,
        groupsClaim: v.OIDC_GROUPS_CLAIM,
        roles: v.OIDC_ROLES,
        scopes: v.OIDC_SCOPES,
      }
    : undefined;
}

function databaseUrlFromParts(v: Variables): string | undefined {
  const { DATABASE_HOST: host, DATABASE_PORT: port, DATABASE_NAME: name } = v;
  const { DATABASE_USER: user, DATABASE_PASSWORD: password } = v;
  if (!(host ?? port ?? name ?? user ?? password)) return undefined;
  const server = authority(user ?? 'postgres', password, host, port ?? 5432);
  return `postgres://${server}/${encodeURI(name ?? '')}`;
}

function redisUrlFromParts(v: Variables): string | undefined {
  const { REDIS_HOST: host, REDIS_PORT: port, REDIS_PASSWORD: password } = v;
  if (!(host ?? port ?? password)) return undefined;
  return `redis://${authority('', password, host, port ?? 6379)}`;
}

function authority(user: string, password = '', host = 'localhost', port: number): string {
  const login = `${encodeURIComponent(user)}:${encodeURIComponent(password)}@`;
  return `${user || password ? login : ''}${hostAndPort(host, port)}`;
}

export function hostAndPort(host: string, port: number): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}
