export { numbers } from './batch';
export { DatabaseIdentity } from './database-identity.entity';
export type { QueuedEvent } from './entry';
export { EventBacklog } from './event-backlog';
export { EventWriter } from './event-writer';
export { EventWriterModule } from './event-writer.module';
export type { BatchPart, Bind } from './store-statement';
export { WriterPosition } from './writer-position.entity';
