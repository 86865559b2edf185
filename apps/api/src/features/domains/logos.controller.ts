import { Controller, Delete, Get, Put, Req, Res, StreamableFile } from '@nestjs/common';
import { ApiProduces, ApiTags } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import { AdministratorsOnly, Needs, Public } from '../../platform/access/access';
import { type Caller, Who } from '../../platform/access/caller';
import { found } from '../../platform/errors/client-error';
import { PathId } from '../../platform/input/query';
import { Upload, type UploadedFile } from '../../platform/input/upload';
import { Operation } from '../../platform/openapi/schema';
import { DomainDirectory } from './domain-directory';
import { domain, type Domain, LOGO_PATH } from './domains.schemas';
import { LogosService } from './logos.service';

const MISSING = { 404: 'Domain not found' };

function toFile(png: Buffer | undefined): StreamableFile {
  return new StreamableFile(found(png, 'Logo'), { type: 'image/png' });
}

@ApiTags('Domains')
@Controller()
export class LogosController {
  constructor(
    private readonly directory: DomainDirectory,
    private readonly logos: LogosService,
  ) {}

  @Get('v2/domains/:id/logo')
  @Needs('orient')
  @ApiProduces('image/png')
  @Operation("A domain's logo", 200, undefined, { 404: 'It has none' })
  async get(@PathId() id: number): Promise<StreamableFile> {
    await this.directory.refresh();
    return toFile(await this.logos.of(found(this.directory.list.byId.get(id), 'Domain')));
  }

  @Put('v2/domains/:id/logo')
  @AdministratorsOnly()
  @Operation(
    "Set a domain's logo: a PNG of at most 200 KB, as the body or as a form's file",
    200,
    domain,
    {
      ...MISSING,
      400: 'No PNG, or one of the wrong size in pixels',
      413: 'Over 200 KB',
    },
  )
  set(
    @Who() caller: Caller,
    @PathId() id: number,
    @Upload({ orBody: true }) { bytes }: UploadedFile,
  ): Promise<Domain> {
    return this.logos.set(caller, id, bytes);
  }

  @Delete('v2/domains/:id/logo')
  @AdministratorsOnly()
  @Operation("Remove a domain's logo", 204, undefined, MISSING)
  async delete(@Who() caller: Caller, @PathId() id: number): Promise<void> {
    await this.logos.set(caller, id, null);
  }

  @Get(LOGO_PATH)
  @Public()
  @ApiProduces('image/png')
  @Operation("The logo of the request's domain, for visitors' pages", 200, undefined, {
    404: 'It has none',
  })
  async show(
    @Req() request: Request,
    @Res({ passthrough: true }) response: Response,
  ): Promise<StreamableFile> {
    const own = this.directory.ofRequest(request.headers.host);
    const file = toFile(await this.logos.of(own));
    // Another replica may know of a newer one.
    const isCurrent = own.logo_url?.endsWith(request.url);
    response.set('Cache-Control', isCurrent ? 'public, max-age=31536000, immutable' : 'no-store');
    return file;
  }
}
