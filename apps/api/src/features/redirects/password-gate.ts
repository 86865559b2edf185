import { Injectable } from '@nestjs/common';
import { TooSoon } from '../../platform/errors/client-error';
import { Guesses } from '../../platform/rate-limit/guesses';
import { verifyPassword } from '../urls/password';
import { UrlsRepository } from '../urls/urls.repository';

export type Verdict = 'right' | 'wrong' | { waitSeconds: number };

/** Checks the password posted to a protected link. */
@Injectable()
export class PasswordGate {
  constructor(
    private readonly urls: UrlsRepository,
    private readonly guesses: Guesses,
  ) {}

  async check(urlId: number, client: string, password: string): Promise<Verdict> {
    const limits = (network: string) => [
      { key: `guess:${urlId}:${network}`, most: 10, minutes: 5 },
    ];
    try {
      const verdict = await this.guesses.limit<Verdict>(client, limits, async () => {
        const hash = (await this.urls.find(urlId))?.password_hash;
        return hash && (await verifyPassword(password, hash)) ? 'right' : undefined;
      });
      return verdict ?? 'wrong';
    } catch (error) {
      if (error instanceof TooSoon) return { waitSeconds: error.seconds };
      throw error;
    }
  }
}
