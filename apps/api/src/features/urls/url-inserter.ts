import { Injectable } from '@nestjs/common';
import { Batcher } from '@waypost/async';
import { brokenConstraint } from '../../platform/database/faults';
import { foldCode } from './short-code';
import type { Url } from './url.entity';
import { type CodedColumns, UrlsRepository } from './urls.repository';

/** Stores new links. Those that arrive together share a statement, and so one wait for the disk. */
@Injectable()
export class UrlInserter {
  private readonly together = new Batcher((rows: CodedColumns[]) => this.inOrder(rows), {
    size: 100,
  });

  constructor(private readonly urls: UrlsRepository) {}

  /**
   * Nothing if a code or the idempotency key is taken.
   * @param isContested whether other requests may want one of those, and so hold up its neighbours
   */
  async insert(row: CodedColumns, isContested: boolean): Promise<Url | undefined> {
    if (isContested) return this.alone(row);
    return this.together.load(row).catch((error: unknown) => {
      // One row has undone the statement; apart, each gets the answer that is its own.
      if (brokenConstraint(error)) return this.alone(row);
      throw error;
    });
  }

  /** By code, or two statements that drew the same short codes could deadlock. */
  private async inOrder(rows: CodedColumns[]): Promise<(Url | undefined)[]> {
    const sorted = rows.toSorted((a, b) =>
      foldCode(a.short_code) < foldCode(b.short_code) ? -1 : 1,
    );
    const stored = await this.urls.insert(sorted);
    return rows.map((row) => stored[sorted.indexOf(row)]);
  }

  private async alone(row: CodedColumns): Promise<Url | undefined> {
    return (await this.urls.insert([row]))[0];
  }
}
