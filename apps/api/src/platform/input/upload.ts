import { ApiBody, ApiConsumes, type SchemaObject } from '@nestjs/swagger';
import { RequestTrace } from '@waypost/observability';
import { raw } from 'express';
import multer, { MulterError } from 'multer';
import { promisify } from 'node:util';
import { z } from 'zod';
import { ClientError } from '../errors/client-error';
import { parameter } from './parameter';

const MAX_BYTES = 10 * 1024 * 1024;
const MAX_FIELD_BYTES = 256 * 1024;
const NO_FILE = 'No file: send one as the multipart field "file"';

const receiveForm = promisify(
  multer({ limits: { fileSize: MAX_BYTES, fields: 20, fieldSize: MAX_FIELD_BYTES } }).single(
    'file',
  ),
);
const receiveRaw = promisify(raw({ type: () => true, limit: MAX_BYTES }));

export interface UploadedFile {
  bytes: Buffer;
  /** The form's other fields. */
  fields: unknown;
  /** Aborts when the client has gone. */
  signal: AbortSignal;
}

/**
 * The bytes of the multipart field `file`, or with `orBody` those of any other body.
 * @param fields the form's other fields, for the OpenAPI file
 */
export function Upload({ orBody = false, fields = z.object({}) } = {}): ParameterDecorator {
  const file = { type: 'string', format: 'binary', description: 'At most 10 MB' };
  const properties = {
    file,
    ...z.toJSONSchema(fields, { io: 'input' }).properties,
  } as SchemaObject['properties'];
  return parameter(
    async (request, response) => {
      const receive = orBody && !request.is('multipart') ? receiveRaw : receiveForm;
      const controller = new AbortController();
      const gone = new Promise<void>((resolve) =>
        response.destroyed ? resolve() : response.once('close', resolve),
      );
      void gone.then(() => controller.abort(new ClientError('bad_request', 'The client has gone')));
      await Promise.race([receive(request, response), gone]).catch((error: unknown) => {
        throw toUploadError(error as Error);
      });
      const trace = RequestTrace.of(request);
      trace.mark('middleware');
      // A timeout would report a failure while the import went on to succeed.
      trace.longRunning = true;
      const bytes: unknown = request.file?.buffer ?? request.body;
      if (!Buffer.isBuffer(bytes)) throw new ClientError('unreadable_file', NO_FILE);
      const form: unknown = request.file ? request.body : {};
      return { bytes, fields: form, signal: controller.signal } satisfies UploadedFile;
    },
    [
      ApiConsumes('multipart/form-data'),
      ApiBody({ schema: { type: 'object', required: ['file'], properties } }),
    ],
  );
}

function toUploadError(error: Error): ClientError {
  const code = error instanceof MulterError ? error.code : undefined;
  if (code === 'LIMIT_FILE_SIZE' || error.name === 'PayloadTooLargeError') {
    return new ClientError('too_large', 'The file is over the limit of 10 MB');
  }
  if (code === 'LIMIT_FIELD_VALUE' && (error as MulterError).field !== 'file')
    return new ClientError('too_large', 'A field of the form is over the limit of 256 KB');
  const isFile = code !== 'LIMIT_UNEXPECTED_FILE' && code !== 'LIMIT_FIELD_VALUE';
  return new ClientError(
    'unreadable_file',
    isFile ? `The file upload cannot be read: ${error.message}` : NO_FILE,
  );
}
