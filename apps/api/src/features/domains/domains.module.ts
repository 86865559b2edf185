import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DomainDirectory } from './domain-directory';
import { DomainRow } from './domain.entity';
import { DomainsController } from './domains.controller';
import { DomainsRepository } from './domains.repository';
import { DomainsService } from './domains.service';
import { LogosController } from './logos.controller';
import { LogosService } from './logos.service';

@Module({
  imports: [TypeOrmModule.forFeature([DomainRow])],
  controllers: [DomainsController, LogosController],
  providers: [DomainsRepository, DomainDirectory, DomainsService, LogosService],
  exports: [DomainDirectory, DomainsService, LogosService],
})
export class DomainsModule {}
