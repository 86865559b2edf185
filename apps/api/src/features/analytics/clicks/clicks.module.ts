import { Module } from '@nestjs/common';
import { ClicksRepository } from './clicks.repository';
import { EarlierClicksRepository } from './earlier-clicks.repository';
import { PastClicksRepository } from './past-clicks.repository';
import { RetentionJob } from './retention.job';
import { SecretsRepository } from './secrets.repository';
import { UpkeepJob } from './upkeep.job';
import { VisitorHasher } from './visitor-hasher';

const shared = [
  ClicksRepository,
  EarlierClicksRepository,
  PastClicksRepository,
  VisitorHasher,
  UpkeepJob,
];

@Module({ providers: [...shared, SecretsRepository, RetentionJob], exports: shared })
export class ClicksModule {}
