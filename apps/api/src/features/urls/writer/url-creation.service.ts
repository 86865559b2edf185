import { Injectable } from '@nestjs/common';
import { createBatcher } from '@waypost/async';
import { hash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Caller } from '../../../platform/access/caller';
import { ClientError, type FieldProblems } from '../../../platform/errors/client-error';
import { parse } from '../../../platform/input/fields';
import { DomainDirectory } from '../../domains/domain-directory';
import { hashPassword } from '../password';
import type { Url } from '../url.entity';
import { newUrl, type NewUrl } from '../urls.schemas';
import { saltOf, storedKeyOf } from './repeats';
import { asRefusal, checkActivity } from './url-checks';
import type { Creation } from './url-creator';
import { describeChanges, type Draft, newValues } from './url-drafts';
import { UrlWriter } from './url-writer';

type Options = Pick<Draft, 'codeLength' | 'likeness'> & { idempotencyKey?: string };

/** `request` is what an Idempotency-Key stands for. */
type RequestedDraft = Draft & { request: string };

/** Turns the API's requests for new links into drafts for the writer. */
@Injectable()
export class UrlCreationService {
  /** Links that arrive together share a transaction, and so one wait for the disk. */
  private readonly together = createBatcher((drafts: Draft[]) => this.write(drafts), {
    size: 100,
    concurrency: 2,
  });

  constructor(
    private readonly domains: DomainDirectory,
    private readonly writer: UrlWriter,
  ) {}

  async create(
    caller: Caller,
    input: NewUrl,
    { idempotencyKey, ...options }: Options = {},
  ): Promise<Creation> {
    if (typeof input.domain === 'string') await this.domains.refresh();
    const key = idempotencyKey && storedKeyOf(caller.userId, idempotencyKey);
    const draft = { ...(await this.toDraft(caller, input, hasherFor(key))), ...options };
    if (key)
      Object.assign(draft.values, {
        idempotency_key: key,
        request_digest: hash('sha256', draft.request),
      });

    // One that may wait for a code, a key or its turn would hold up its neighbours.
    const mayWait = [key, input.short_code, input.aliases?.[0], input.reuse].some(Boolean);
    const outcome = mayWait ? (await this.write([draft]))[0] : await this.together.load(draft);
    if (outcome instanceof ClientError) throw outcome;
    return outcome as Creation;
  }

  /** All of them, or none. */
  async createBatch(caller: Caller, inputs: unknown[], idempotencyKey?: string): Promise<Url[]> {
    await this.domains.refresh();
    const key = idempotencyKey && storedKeyOf(caller.userId, idempotencyKey);
    const hashOf = hasherFor(key);
    const read = async (input: unknown) => this.toDraft(caller, parse(newUrl, input), hashOf);
    const entries: (RequestedDraft | ClientError)[] = [];
    for (const input of inputs)
      if (entries.push(await read(input).catch(asRefusal)) % 100 === 0) await nextTurn();

    const drafts = entries.flatMap((entry) => (entry instanceof ClientError ? [] : entry));
    if (key) {
      const request_digest = hash('sha256', `${drafts.map(({ request }) => request).join()} batch`);
      // Apart from the keys of single links.
      drafts.forEach(({ values }, at) =>
        Object.assign(values, { idempotency_key: hash('sha256', `${key} ${at}`), request_digest }),
      );
    }
    return this.writer.transaction(async (write) => {
      // The good entries are tried also beside bad ones, so that one answer names every problem.
      const written = await this.writer.create(write, drafts);
      const outcomes = entries.map((entry) =>
        entry instanceof ClientError ? entry : (written.shift() as Creation | ClientError),
      );
      const urls = outcomes.flatMap((outcome) =>
        outcome instanceof ClientError ? [] : outcome.url,
      );
      if (urls.length < outcomes.length) throw batchRefusal(outcomes);
      return urls;
    });
  }

  private write(drafts: Draft[]): Promise<(Creation | ClientError)[]> {
    return this.writer.transaction((write) => this.writer.create(write, drafts));
  }

  private async toDraft(
    caller: Caller,
    input: NewUrl,
    hashOf: (password: string) => Promise<string>,
  ): Promise<RequestedDraft> {
    const { short_code, domain: host, reuse, password, ...sent } = input;
    checkActivity(sent);
    const domain = typeof host === 'string' ? this.domains.listed(host) : this.domains.list.default;
    const fields = {
      ...sent,
      user_id: sent.user_id ?? caller.userId,
      password_hash: password && (await hashOf(password)),
    };
    // Stored digests have this form.
    const request = JSON.stringify([
      short_code,
      describeChanges(fields),
      ...(domain.is_default ? [] : [domain.id]),
    ]);
    const values = newValues(domain, { ...fields, short_code: short_code ?? undefined });
    return { caller, domain, values, password, reuse, request };
  }
}

/** A hash takes a fifth of a second, and a campaign's links mostly share their password. */
function hasherFor(storedKey: string | undefined): (password: string) => Promise<string> {
  const hashes = new Map<string, Promise<string>>();
  return (password) => {
    const made = hashes.get(password) ?? hashPassword(password, storedKey && saltOf(storedKey));
    hashes.set(password, made);
    return made;
  };
}

/** Its fields are named as in `links.3.short_code`. */
function batchRefusal(outcomes: (Creation | ClientError)[]): ClientError {
  const problems: FieldProblems = {};
  const codes: ClientError['code'][] = [];
  for (const [at, error] of outcomes.entries()) {
    if (!(error instanceof ClientError)) continue;
    codes.push(error.code);
    for (const [field, problem] of Object.entries(error.fields ?? { user_id: error.message }))
      problems[field === 'body' ? `links.${at}` : `links.${at}.${field}`] = problem;
  }
  const [code = 'invalid_fields'] = new Set(codes).size === 1 ? codes : [];
  return new ClientError(
    code,
    `No link was made, as ${codes.length} of the ${outcomes.length} cannot be`,
    problems,
  );
}
