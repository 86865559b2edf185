import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ClicksModule } from '../analytics/clicks/clicks.module';
import { UrlsModule } from '../urls/urls.module';
import { UsersModule } from '../users/users.module';
import { ClickEventsRepository } from './click-events.repository';
import { EventsRepository } from './events.repository';
import { EventsService } from './events.service';
import { EventsV1Controller } from './events.v1.controller';
import { Event } from './history/event.entity';
import { HistoryController } from './history.controller';

@Module({
  imports: [TypeOrmModule.forFeature([Event]), ClicksModule, UrlsModule, UsersModule],
  controllers: [EventsV1Controller, HistoryController],
  providers: [EventsRepository, ClickEventsRepository, EventsService],
})
export class EventsModule {}
