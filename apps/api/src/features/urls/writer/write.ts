import type { EntityManager } from 'typeorm';
import type { DomainList } from '../../domains/domain-list';
import type { HistoryEntry } from './url-history';

/** A transaction in which links are written. */
export interface Write {
  transaction: EntityManager;
  /** With those that the transaction has added. */
  domains(): DomainList;
  newIds(count: number): Promise<number[]>;
  /** Waits for other writers whose checks depend on what links there are, as those for loops and `reuse` do. */
  takeTurns(): Promise<void>;
  /** For a statement whose result is not needed. It may return before that has ended. */
  send(statement: Promise<unknown>): Promise<void>;
  record(entries: HistoryEntry[]): void;
}
