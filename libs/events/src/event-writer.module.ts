import { Global, Module } from '@nestjs/common';
import { makeCounterProvider, makeGaugeProvider } from '@willsoto/nestjs-prometheus';
import { BatchesRepository } from './batches.repository';
import { EventBacklog } from './event-backlog';
import { EventStorer } from './event-storer';
import { EventWriter } from './event-writer';
import { ConfigurableModuleClass } from './event-writer.options';
import { JournalKeeper } from './journal/journal-keeper';
import { OwnJournal } from './journal/own-journal';

@Global()
@Module({
  providers: [
    BatchesRepository,
    EventStorer,
    OwnJournal,
    JournalKeeper,
    EventWriter,
    EventBacklog,
    makeCounterProvider({ name: 'events_written_total', help: 'Queued events stored' }),
    makeCounterProvider({
      name: 'events_dropped_total',
      help: 'Event rows given up',
      labelNames: ['reason'],
    }),
    makeGaugeProvider({ name: 'event_queue_depth', help: 'Events not yet stored' }),
    makeGaugeProvider({
      name: 'event_oldest_unstored_seconds',
      help: 'How long the oldest event that is not yet stored has waited',
    }),
    makeGaugeProvider({ name: 'event_journal_bytes', help: 'Size of all journals in the folder' }),
    makeGaugeProvider({
      name: 'event_journal_failing',
      help: '1 while the journal cannot be written, read or synced',
    }),
  ],
  exports: [EventWriter, EventBacklog, JournalKeeper],
})
export class EventWriterModule extends ConfigurableModuleClass {}
