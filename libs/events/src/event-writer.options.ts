import { ConfigurableModuleBuilder } from '@nestjs/common';
import type { DataSource } from 'typeorm';
import type { BatchPart } from './store-statement';

export interface EventWriterOptions {
  /** Clicks that may wait in memory. */
  queueLimit: number;
  /** Unset: events wait only in memory. */
  journal?: { folder: string; maxBytes: number };
  /** Takes the batches. It should not have to queue behind requests. */
  dataSource: DataSource;
  /** What features store with each batch. */
  parts?: BatchPart[];
}

export const { ConfigurableModuleClass, MODULE_OPTIONS_TOKEN: EVENT_WRITER_OPTIONS } =
  new ConfigurableModuleBuilder<EventWriterOptions>().build();
