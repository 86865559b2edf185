import { Controller, Param, Post, Res, UseInterceptors } from '@nestjs/common';
import { ApiParam, ApiTags } from '@nestjs/swagger';
import { Response } from 'express';
import { type Caller, Who } from '../../../platform/access/caller';
import { found } from '../../../platform/errors/client-error';
import { sendCsv } from '../../../platform/http/send-csv';
import { parse } from '../../../platform/input/fields';
import { QueryOf } from '../../../platform/input/query';
import { Upload, type UploadedFile } from '../../../platform/input/upload';
import { Operation } from '../../../platform/openapi/schema';
import { importForm, importQuery, type ImportQuery, importReport } from './imports.schemas';
import { KINDS } from './kinds';
import { MOST_RESULT_ROWS } from './result-sheet';
import { AdmitUpload, Uploads } from './uploads';

@ApiTags('Import and export')
@Controller('v2/imports')
export class ImportsController {
  constructor(private readonly uploads: Uploads) {}

  @Post(':kind')
  @UseInterceptors(AdmitUpload)
  @ApiParam({ name: 'kind', enum: [...KINDS] })
  @Operation('Import a file, sent as a form or as the body', 200, importReport, {
    400: 'The file cannot be read',
    403: 'Only administrators import users, or add domains',
    413: 'The file is over 10 MB',
    422: 'Bad options',
    429: 'Too many imports are waiting',
  })
  async run(
    @Who() caller: Caller,
    @Param('kind') named: string,
    @QueryOf(importQuery, 'invalid_fields') query: ImportQuery,
    @Upload({ orBody: true, fields: importForm }) file: UploadedFile,
    @Res() response: Response,
  ): Promise<void> {
    const kind = found(
      KINDS.find((each) => each === named),
      undefined,
    );
    const { report, sheet } = await this.uploads.run(caller, kind, file, {
      ...query,
      ...parse(importForm, file.fields),
      ...(query.result === 'csv' && { mostRows: MOST_RESULT_ROWS }),
    });
    if (!sheet) return void response.json(report);
    const { read, imported, updated, skipped, unlisted_problems = 0 } = report;
    const problems = report.problems.length + unlisted_problems;
    response.set('Import-Counts', JSON.stringify({ read, imported, updated, skipped, problems }));
    await sendCsv(response, 'waypost-import-result.csv', sheet.csv());
  }
}
