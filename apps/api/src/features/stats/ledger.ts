import type { EntityManager } from 'typeorm';
import { QUARTERS_A_DAY, type Subject } from './click-stats.entity';
import type { LedgerRepository, StatsKey } from './ledger.repository';
import { Tally } from './tally';

const MOST_ROWS = 1000;

const nameOf = ({ scope, owner, span, quarter }: StatsKey): string =>
  `${owner} ${span} ${quarter} ${scope}`;

/** What is still to be added to rows of `click_stats`, within one transaction. */
export class Ledger {
  private readonly entries = new Map<string, { key: StatsKey; tally: Tally }>();
  /** Added up first, as many links have the same owner and groups. */
  private readonly clicks = new Map<
    string,
    { subjects: Subject[]; quarter: number; tally: Tally }
  >();

  constructor(
    private readonly repository: LedgerRepository,
    private readonly transaction: EntityManager,
    private readonly rowsAtOnce = MOST_ROWS,
  ) {}

  /** To the quarter-hour of each subject, and to its day. */
  addClicks(subjects: Subject[], quarter: number, tally: Tally): void {
    const name = `${quarter} ${subjects.map(({ scope, owner }) => `${owner} ${scope}`).join('\n')}`;
    let clicks = this.clicks.get(name);
    if (!clicks) this.clicks.set(name, (clicks = { subjects, quarter, tally: new Tally() }));
    clicks.tally.addBounded(tally);
  }

  add(key: StatsKey, tally: Tally): void {
    const name = nameOf(key);
    let entry = this.entries.get(name);
    if (!entry) this.entries.set(name, (entry = { key, tally: new Tally() }));
    entry.tally.add(tally);
  }

  /** For rows that many links add to, which are written as seldom as memory allows. */
  async storeIfFull(): Promise<void> {
    if (this.entries.size + this.clicks.size > this.rowsAtOnce) await this.store();
  }

  async store(): Promise<void> {
    for (const { subjects, quarter, tally } of this.clicks.values()) {
      for (const { scope, owner } of subjects) {
        for (const span of [1, QUARTERS_A_DAY]) {
          this.add({ scope, owner, span, quarter: Math.floor(quarter / span) * span }, tally);
        }
      }
    }
    this.clicks.clear();
    const entries = [...this.entries.values()];
    this.entries.clear();
    while (entries.length > 0) {
      const some = entries.splice(0, this.rowsAtOnce);
      const keys = some.map(({ key }) => key);
      for (const row of await this.repository.find(this.transaction, keys))
        some[row.at]?.tally.addStored(row);
      await this.repository.save(this.transaction, some);
    }
  }
}
