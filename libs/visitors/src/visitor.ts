import type { IncomingMessage } from 'node:http';
import type { ClientAddresses } from './client-addresses';
import { type Countries, isCountry } from './countries';
import { languageOf } from './language';
import { type Agent, agentOf } from './user-agent';

/** Browsers have used all of these to mark a fetch that nobody has asked for yet. */
const AHEAD_OF_TIME = /prefetch|prerender|preview/i;

/** What a request tells of its sender. The costly parts are worked out when first asked for. */
export class Visitor {
  readonly agent: Agent;
  private knownAddress: string | undefined;
  private knownCountry: string | undefined;

  constructor(
    private readonly request: IncomingMessage,
    private readonly addresses: ClientAddresses,
    private readonly countries: Countries,
    /** In small letters. A trusted proxy names the country in it. */
    private readonly countryHeader?: string,
  ) {
    this.agent = agentOf(request.headers['user-agent']);
  }

  get address(): string {
    return (this.knownAddress ??= this.addresses.of(this.request));
  }

  get country(): string {
    return (this.knownCountry ??= this.toldCountry() ?? this.countries.of(this.address));
  }

  get language(): string {
    return languageOf(this.request.headers['accept-language']);
  }

  /** The same for each visit from one address and browser, and so a stand-in for a cookie. */
  get identity(): string {
    return `${this.address} ${this.request.headers['user-agent'] ?? ''}`;
  }

  get isBehindUnknownProxy(): boolean {
    return this.addresses.isUnknownProxy(this.request);
  }

  get isPrefetch(): boolean {
    const { headers } = this.request;
    const purpose =
      headers['sec-purpose'] ?? headers.purpose ?? headers['x-purpose'] ?? headers['x-moz'];
    return purpose !== undefined && AHEAD_OF_TIME.test(String(purpose));
  }

  /** Nothing for what is no country, such as Cloudflare's XX and T1. */
  private toldCountry(): string | undefined {
    const told = this.countryHeader && this.request.headers[this.countryHeader];
    if (typeof told !== 'string' || !this.addresses.isFromProxy(this.request)) return undefined;
    const code = told.toUpperCase();
    return isCountry(code) ? code : undefined;
  }
}
