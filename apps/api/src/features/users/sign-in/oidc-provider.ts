import type { Configuration } from 'openid-client';
import { CLIENT_AUTH_METHODS, type Settings } from '../../../platform/settings/settings';
import { groupsIn, tellOfEmail, verifiedEmailIn } from './oidc-claims';
import { blameProvider } from './oidc-refusal';

const TIMEOUT_SECONDS = 5;
const REMEMBER_MS = 60_000;

/** How the client's secret is sent. */
type Method = (typeof CLIENT_AUTH_METHODS)[number];

/** What the browser keeps between leaving for the provider and coming back. */
export interface Flow {
  state: string;
  nonce: string;
  verifier: string;
}

export interface Identity {
  issuer: string;
  subject: string;
  /** Throws unless the provider vouches for it. It may cost a request, so ask only if needed. */
  verifiedEmail: () => Promise<string>;
  /** Nothing if the provider sends no such claim. This too may cost a request. */
  groups: () => Promise<string[] | undefined>;
}

/** Loaded on first use, as most installations have no provider. */
const library = () => import('openid-client');

/** The code flow of OpenID Connect, with PKCE, state and nonce. */
export class OidcProvider {
  private readonly known = new Map<
    Method,
    { until: number; configuration: Promise<Configuration> }
  >();
  /** The one that last worked. At first it is the body, which no provider decodes wrongly. */
  private method: Method = 'client_secret_post';

  constructor(
    private readonly settings: NonNullable<Settings['oidc']>,
    private readonly callback: string,
  ) {}

  async addressFor({ state, nonce, verifier }: Flow): Promise<string> {
    const client = await library();
    const scope = [...new Set(['openid', 'email', ...this.settings.scopes])].join(' ');
    return client.buildAuthorizationUrl(await this.configuration(), {
      redirect_uri: this.callback,
      scope,
      state,
      nonce,
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    }).href;
  }

  /** @param query of the request with which the browser came back */
  async identify(flow: Flow, query: string): Promise<Identity> {
    const [client, tokens] = [await library(), await this.redeem(flow, query)];
    const claims = tokens.claims();
    if (!claims) throw new Error('The provider sent no ID token');
    const configuration = await this.configuration();
    const { groupsClaim } = this.settings;
    let asked: Promise<Record<string, unknown>> | undefined;
    const ask = async () =>
      configuration.serverMetadata().userinfo_endpoint
        ? (asked ??= client
            .fetchUserInfo(configuration, tokens.access_token, claims.sub)
            .catch(blameProvider))
        : claims;
    return {
      issuer: claims.iss,
      subject: claims.sub,
      // Okta puts the address in the token, but whether it is verified only at that endpoint.
      verifiedEmail: async () =>
        verifiedEmailIn(tellOfEmail(claims) ? claims : await ask(), claims.iss),
      groups: async () => groupsIn(claims, groupsClaim) ?? groupsIn(await ask(), groupsClaim),
    };
  }

  /** Discovery lists what the provider can do, not how this client is registered, so each is tried. */
  private async redeem({ state, nonce, verifier }: Flow, query: string) {
    const client = await library();
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    const redeemWith = async (method: Method) => {
      const address = new URL(`${this.callback}?${query}`);
      const tokens = await client.authorizationCodeGrant(
        await this.configuration(method),
        address,
        checks,
      );
      this.method = method;
      return tokens;
    };
    const [first = 'client_secret_basic', second] = await this.methods();
    return redeemWith(first).catch((thrown: unknown) => {
      const { status, error } = thrown as { status?: number; error?: string };
      if (second && (status === 401 || error === 'invalid_client')) return redeemWith(second);
      throw thrown;
    });
  }

  private async methods(): Promise<Method[]> {
    if (this.settings.clientAuth) return [this.settings.clientAuth];
    const offered = (await this.configuration()).serverMetadata()
      .token_endpoint_auth_methods_supported;
    return [...new Set([this.method, ...CLIENT_AUTH_METHODS])].filter((method) =>
      offered?.includes(method),
    );
  }

  /** Never at start-up, so that a provider that is down stops only its own sign-ins. */
  private configuration(method = this.method): Promise<Configuration> {
    const known = this.known.get(method);
    if (known && known.until > Date.now()) return known.configuration;
    const configuration = this.discover(method);
    this.known.set(method, { until: Date.now() + REMEMBER_MS, configuration });
    configuration.catch(() => this.known.delete(method));
    return configuration;
  }

  private async discover(method: Method): Promise<Configuration> {
    const client = await library();
    const { clientId, clientSecret } = this.settings;
    const issuer = new URL(this.settings.issuer);
    const send =
      method === 'client_secret_post' ? client.ClientSecretPost : client.ClientSecretBasic;
    // Without TLS to vouch for the provider, the token's own signature is checked.
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- marked so only to stand out
    const withoutTls = [client.allowInsecureRequests, client.enableNonRepudiationChecks];
    return client.discovery(issuer, clientId, undefined, send(clientSecret), {
      timeout: TIMEOUT_SECONDS,
      execute: issuer.protocol === 'http:' ? withoutTls : [],
    });
  }
}
