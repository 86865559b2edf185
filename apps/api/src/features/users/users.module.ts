import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { UrlsModule } from '../urls/urls.module';
import { LastAdministrator } from './last-administrator';
import { UserRow } from './user.entity';
import { UsersController } from './users.controller';
import { UsersRepository } from './users.repository';
import { UsersService } from './users.service';
import { UsersV1Controller } from './users.v1.controller';

@Module({
  imports: [TypeOrmModule.forFeature([UserRow]), UrlsModule],
  controllers: [UsersV1Controller, UsersController],
  providers: [UsersRepository, LastAdministrator, UsersService],
  exports: [UsersService],
})
export class UsersModule {}
