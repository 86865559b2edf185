import { Controller, Get, Res } from '@nestjs/common';
import { ApiProduces, ApiTags } from '@nestjs/swagger';
import type { Response } from 'express';
import { type Caller, Who } from '../../../platform/access/caller';
import { sendCsv } from '../../../platform/http/send-csv';
import { QueryOf } from '../../../platform/input/query';
import { Operation } from '../../../platform/openapi/schema';
import { urlFilters, type UrlFilters } from '../../urls/urls.schemas';
import { ExportsService } from './exports.service';

@ApiTags('Import and export')
@Controller('v2/exports')
export class ExportsController {
  constructor(private readonly exports: ExportsService) {}

  @Get('urls')
  @ApiProduces('text/csv')
  @Operation('The links that the key may see, as CSV that the import reads back', 200, undefined, {
    422: 'Bad filters',
  })
  urls(
    @Who() caller: Caller,
    @QueryOf(urlFilters, 'invalid_fields') filters: UrlFilters,
    @Res() response: Response,
  ): Promise<void> {
    return sendCsv(response, 'waypost-links.csv', this.exports.csv(caller, filters));
  }
}
