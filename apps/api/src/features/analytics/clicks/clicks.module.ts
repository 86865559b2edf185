import { Module } from '@nestjs/common';
import { ClicksRepository } from './clicks.repository';
import { PastClicksRepository } from './past-clicks.repository';
import { RetentionJob } from './retention.job';
import { RetentionRepository } from './retention.repository';
import { SecretsRepository } from './secrets.repository';
import { UpkeepJob } from './upkeep.job';
import { VisitorHasher } from './visitor-hasher';

const shared = [ClicksRepository, PastClicksRepository, VisitorHasher];

@Module({
  providers: [...shared, SecretsRepository, RetentionRepository, RetentionJob, UpkeepJob],
  exports: shared,
})
export class ClicksModule {}
