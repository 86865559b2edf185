import { ConfigurableModuleBuilder } from '@nestjs/common';
import type { DataSource, EntityManager } from 'typeorm';
import type { Batch } from './batch';

export interface EventWriterOptions {
  /** Clicks that may wait in memory. */
  queueLimit: number;
  /** Unset: events wait only in memory. */
  journal?: { folder: string; maxBytes: number };
  /** Takes the batches. It should not have to queue behind requests. */
  dataSource: DataSource;
  /** Writes a batch that is not stored yet. `name` is the same if it has to be tried again. */
  store: (transaction: EntityManager, batch: Batch, name: string) => Promise<void>;
}

export const { ConfigurableModuleClass, MODULE_OPTIONS_TOKEN: EVENT_WRITER_OPTIONS } =
  new ConfigurableModuleBuilder<EventWriterOptions>().build();
