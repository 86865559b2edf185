import {
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type NestInterceptor,
} from '@nestjs/common';
import pLimit from 'p-limit';
import { finalize, type Observable } from 'rxjs';
import type { Caller } from '../../../platform/access/caller';
import { ClientError } from '../../../platform/errors/client-error';
import type { UploadedFile } from '../../../platform/input/upload';
import { type Imported, type ImportOptions, ImportsService } from './imports.service';
import type { Kind } from './kinds';

const MOST_UPLOADS = 4;
/** No file of 10 MB holds as many links. */
const MOST_ROWS = 1_000_000;
const MOST_UNREADABLE = 50_000;

/** Runs a worker's uploads one at a time, so that their memory and their time do not add up. */
@Injectable()
export class Uploads {
  /** Those that are arriving, waiting or running. */
  admitted = 0;
  private readonly queue = pLimit(1);

  constructor(private readonly imports: ImportsService) {}

  run(
    caller: Caller,
    kind: Kind,
    { bytes, signal }: UploadedFile,
    options: ImportOptions,
  ): Promise<Imported> {
    const limits = { signal, mostRows: MOST_ROWS, mostUnreadable: MOST_UNREADABLE };
    return this.queue(() =>
      this.imports.run(caller, kind, () => [bytes], { ...limits, ...options }),
    );
  }
}

/** Turns an upload away before its body is read, if too many are waiting. */
@Injectable()
export class AdmitUpload implements NestInterceptor {
  constructor(private readonly uploads: Uploads) {}

  intercept(_: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (this.uploads.admitted >= MOST_UPLOADS) {
      throw new ClientError(
        'rate_limited',
        `${MOST_UPLOADS} imports are already running or waiting; try again shortly`,
      );
    }
    this.uploads.admitted++;
    return next.handle().pipe(finalize(() => this.uploads.admitted--));
  }
}
