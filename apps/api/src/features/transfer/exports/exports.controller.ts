import { Controller, Get, Res } from '@nestjs/common';
import { ApiProduces, ApiTags } from '@nestjs/swagger';
import type { Response } from 'express';
import { type Caller, Who } from '../../../platform/access/caller';
import { sendCsv } from '../../../platform/http/send-csv';
import { Operation } from '../../../platform/openapi/schema';
import { ExportsService } from './exports.service';

@ApiTags('Import and export')
@Controller('v2/exports')
export class ExportsController {
  constructor(private readonly exports: ExportsService) {}

  @Get('urls')
  @ApiProduces('text/csv')
  @Operation('Every link that the key may see, as CSV that the import reads back', 200)
  urls(@Who() caller: Caller, @Res() response: Response): Promise<void> {
    return sendCsv(response, 'waypost-links.csv', this.exports.csv(caller));
  }
}
