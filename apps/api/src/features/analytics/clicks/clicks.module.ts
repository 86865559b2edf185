import { Module } from '@nestjs/common';
import { ClicksRepository } from './clicks.repository';
import { MergeDaysJob } from './merge-days.job';
import { PastClicksRepository } from './past-clicks.repository';
import { RetentionJob } from './retention.job';
import { RetentionRepository } from './retention.repository';
import { SecretsRepository } from './secrets.repository';
import { VisitorHasher } from './visitor-hasher';

const shared = [ClicksRepository, PastClicksRepository, VisitorHasher];

@Module({
  providers: [...shared, SecretsRepository, RetentionRepository, RetentionJob, MergeDaysJob],
  exports: shared,
})
export class ClicksModule {}
