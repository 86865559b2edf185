import type { Role } from '../access/roles';
import type { CodeShape } from './code-shape';

export const USUAL_IDLE_SECONDS = 10;
export const CLIENT_AUTH_METHODS = ['client_secret_basic', 'client_secret_post'] as const;

export interface DailyBackups {
  folder: string;
  keep: number;
  /** Waypost backs up only the embedded database. In the Compose stack, it watches the folder. */
  isOwn: boolean;
  /** Holds the cause while backups fail. */
  failureFile: string;
}

/** The checked settings. A class, so that Nest can inject it by type. */
export abstract class Settings {
  abstract host: string;
  abstract port: number;
  /** Unset: localhost, on the port that was bound. */
  abstract baseUrl: string | undefined;
  /** Unset: the embedded database. */
  abstract databaseUrl: string | undefined;
  abstract idleTransactionSeconds: number;
  abstract dataDir: string;
  abstract redisUrl: string | undefined;
  abstract apiKey: string | undefined;
  abstract auth: boolean;
  /** Unset: no single sign-on. */
  abstract oidc:
    | {
        issuer: string;
        clientId: string;
        clientSecret: string;
        /** Unset: chosen from what the provider offers. */
        clientAuth: (typeof CLIENT_AUTH_METHODS)[number] | undefined;
        emailDomains: string[];
        groupsClaim: string;
        /** With none, signing in changes no role. */
        roles: [group: string, role: Role][];
        /** Beside `openid` and `email`. */
        scopes: string[];
      }
    | undefined;
  abstract passwordSignIn: boolean;
  abstract requireSecondFactor: boolean;
  /** Unset: no automatic certificates. */
  abstract acme: { email: string; directoryUrl: string; folder: string } | undefined;
  /** A certificate that someone else renews, whose end is to be watched. */
  abstract certificateFile: string | undefined;
  /** Where a proxy on this machine shows its certificates, for the same purpose. */
  abstract certificatePort: number | undefined;
  /** `off`: turned off. `external`: the operator's own PostgreSQL, whose backups Waypost cannot see. */
  abstract backups: DailyBackups | 'off' | 'external';
  abstract controlSocket: string;
  abstract workers: number;
  abstract maxRequests: number;
  abstract maxRequestsJitter: number;
  abstract requestTimeoutSeconds: number;
  abstract stopTimeoutSeconds: number;
  abstract rateLimit: number;
  abstract trustProxy: string[];
  abstract uncountedAddresses: string[];
  /** In small letters. */
  abstract countryHeader: string | undefined;
  abstract codes: CodeShape;
  abstract allowPrivateTargets: boolean;
  abstract allowPrivateWebhooks: boolean;
  /** For destinations, beside `http` and `https`. */
  abstract allowedSchemes: string[];
  /** For destinations, each with its subdomains. With none allowed, all are. */
  abstract allowedHosts: string[];
  abstract blockedHosts: string[];
  abstract corsOrigins: string[];
  /** Unset: the bundled one. */
  abstract geoipDatabase: string | undefined;
  abstract cacheTimeoutMs: number;
  abstract cacheBreakerSeconds: number;
  abstract eventQueueLimit: number;
  /** Unset: events wait only in memory. */
  abstract journal: { folder: string; maxBytes: number } | undefined;
  /** Unset: keep all. */
  abstract eventRetentionDays: number | undefined;
  abstract webhookTimeoutSeconds: number;
  abstract webhookBacklogBytes: number;
  abstract log: { level: string; service: string };
  abstract slowQueryMs: number;
  abstract tracing: { endpoint: string | undefined; ratio: number };
}

/** The settings once the port is chosen and a database is running. */
export abstract class ServiceSettings extends Settings {
  abstract override baseUrl: string;
  abstract override databaseUrl: string;
}

export function withAddresses(
  settings: Settings,
  port: number,
  databaseUrl: string,
): ServiceSettings {
  return {
    ...settings,
    port,
    databaseUrl,
    baseUrl: settings.baseUrl ?? `http://localhost:${port}`,
  };
}

/** How long a request may wait for the database. It is short of the request's own limit, whose answer would not say why. */
export const patienceMs = (settings: ServiceSettings): number =>
  settings.requestTimeoutSeconds * 800;
