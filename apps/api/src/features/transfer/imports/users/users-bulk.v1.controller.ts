import { Controller, Post, UseInterceptors } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { AdministratorsOnly } from '../../../../platform/access/access';
import { type Caller, Who } from '../../../../platform/access/caller';
import { Upload, type UploadedFile } from '../../../../platform/input/upload';
import { Operation } from '../../../../platform/openapi/schema';
import { AdmitUpload, Uploads } from '../uploads';

const bulkResult = z.object({
  count: z.int().describe('Rows read'),
  imported: z.int().describe('Rows added'),
});

@ApiTags('Users (v1)')
@Controller(['users', 'v1/users'])
export class UsersBulkV1Controller {
  constructor(private readonly uploads: Uploads) {}

  @Post('bulk')
  @AdministratorsOnly()
  @UseInterceptors(AdmitUpload)
  @Operation('Add users from a CSV file (id, username, email, created_at)', 200, bulkResult, {
    400: 'No file, or a row that cannot be read; nothing was added',
    413: 'The file is over 10 MB',
  })
  async bulk(
    @Who() caller: Caller,
    @Upload() file: UploadedFile,
  ): Promise<z.infer<typeof bulkResult>> {
    const { report } = await this.uploads.run(caller, 'users', file, {
      mostUnreadable: 0,
      exactEmails: true,
    });
    return { count: report.read, imported: report.imported };
  }
}
