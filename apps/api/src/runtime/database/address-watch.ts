import { Injectable } from '@nestjs/common';
import { RepeatingJob } from '../../platform/database/repeating-job';
import { ServiceSettings } from '../../platform/settings/settings';
import { withPlainClient } from './plain-client';
import { DatabaseSockets } from './sockets';

/** A fail-over moves the address, and may leave the old server up. Only a new connection shows it. */
@Injectable()
export class AddressWatch extends RepeatingJob {
  protected readonly intervalMs = 5000;

  constructor(
    private readonly settings: ServiceSettings,
    private readonly sockets: DatabaseSockets,
  ) {
    super();
  }

  protected work(): Promise<void> {
    // A server that takes no more connections may still serve those that it has.
    return withPlainClient(this.settings.databaseUrl, this.sockets.noteServer).catch(
      () => undefined,
    );
  }
}
