export { numbers } from './batch';
export { ClickTotal } from './click-total.entity';
export { DatabaseIdentity } from './database-identity.entity';
export type { QueuedEvent } from './entry';
export { EventBacklog } from './event-backlog';
export { EventWriter } from './event-writer';
export { EventWriterModule } from './event-writer.module';
export { PendingClicks } from './pending-clicks.entity';
export { WriterPosition } from './writer-position.entity';
