export { type Batch, isClick } from './batch';
export { DatabaseIdentity } from './database-identity.entity';
export { type Click, Dictionary, type Name, type Target } from './dictionary';
export { FLOOD, NO_LINK, type QueuedEvent } from './entry';
export { EventBacklog } from './event-backlog';
export { EventWriter } from './event-writer';
export { EventWriterModule } from './event-writer.module';
export { JournalKeeper } from './journal/journal-keeper';
export { WriterPosition } from './writer-position.entity';
