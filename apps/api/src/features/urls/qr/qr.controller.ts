import { Controller, Get, StreamableFile } from '@nestjs/common';
import { ApiProduces, ApiTags } from '@nestjs/swagger';
import { type Caller, Who } from '../../../platform/access/caller';
import { PathId, QueryOf } from '../../../platform/input/query';
import { Operation } from '../../../platform/openapi/schema';
import { qrQuery, type QrQuery, qrStyle, type QrStyle } from './qr.schemas';
import { QrService } from './qr.service';

@ApiTags('Links')
@Controller('v2/urls')
export class QrController {
  constructor(private readonly codes: QrService) {}

  @Get(':id/qr')
  @ApiProduces('image/svg+xml', 'image/png')
  @Operation("A link's QR code", 200, undefined, {
    400: 'A bad colour, too little contrast, or no logo',
    404: 'URL not found',
    422: 'Bad or unknown fields',
  })
  async qr(
    @Who() caller: Caller,
    @PathId() id: number,
    @QueryOf(qrQuery, 'invalid_fields') query: QrQuery,
    @QueryOf(qrStyle) style: QrStyle,
  ): Promise<StreamableFile> {
    const type = query.format === 'png' ? 'image/png' : 'image/svg+xml';
    return new StreamableFile(await this.codes.draw(caller, id, query, style), { type });
  }
}
