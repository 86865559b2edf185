import { CoreTables1797724800000 } from './1797724800000-core-tables';
import { LinkOptionsAndStatistics1797768000000 } from './1797768000000-link-options-and-statistics';
import { DomainsAndRules1797800000000 } from './1797800000000-domains-and-rules';
import { TagCountsAndGroupedStatistics1797800000001 } from './1797800000001-tag-counts-and-grouped-statistics';
import { ImportOrigins1797800000002 } from './1797800000002-import-origins';
import { PeopleAndWebhooks1797800000003 } from './1797800000003-people-and-webhooks';
import { DatabaseIdentity1797800000004 } from './1797800000004-database-identity';
import { LinkStamps1797900000000 } from './1797900000000-link-stamps';
import { WebhookLimits1797900000002 } from './1797900000002-webhook-limits';
import { SearchByWords1797900000003 } from './1797900000003-search-by-words';
import { VisitTickets1797900000004 } from './1797900000004-visit-tickets';
import { ServerRun1797900000005 } from './1797900000005-server-run';
import { SingleClicks1797900000006 } from './1797900000006-single-clicks';
import { AliasesAndPaths1797900000007 } from './1797900000007-aliases-and-paths';
import { Organisations1797900000008 } from './1797900000008-organisations';
import { RanksByTeam1797900000009 } from './1797900000009-ranks-by-team';
import { CheaperWrites1797900000010 } from './1797900000010-cheaper-writes';
import { MakersAndReportScopes1798000000000 } from './1798000000000-makers-and-report-scopes';
import { HistoryStaysWithTeams1798000000001 } from './1798000000001-history-stays-with-teams';
import { CodesAndCacheTrigger1798000000002 } from './1798000000002-codes-and-cache-trigger';
import { PlainSearch1798000000003 } from './1798000000003-plain-search';
import { LighterIndexes1798000000004 } from './1798000000004-lighter-indexes';
import { ClicksTable1798000000005 } from './1798000000005-clicks-table';
import { ClosedByImport1801000000000 } from './1801000000000-closed-by-import';

export const migrations = [
  CoreTables1797724800000,
  LinkOptionsAndStatistics1797768000000,
  DomainsAndRules1797800000000,
  TagCountsAndGroupedStatistics1797800000001,
  ImportOrigins1797800000002,
  PeopleAndWebhooks1797800000003,
  DatabaseIdentity1797800000004,
  LinkStamps1797900000000,
  WebhookLimits1797900000002,
  SearchByWords1797900000003,
  VisitTickets1797900000004,
  ServerRun1797900000005,
  SingleClicks1797900000006,
  AliasesAndPaths1797900000007,
  Organisations1797900000008,
  RanksByTeam1797900000009,
  CheaperWrites1797900000010,
  MakersAndReportScopes1798000000000,
  HistoryStaysWithTeams1798000000001,
  CodesAndCacheTrigger1798000000002,
  PlainSearch1798000000003,
  LighterIndexes1798000000004,
  ClicksTable1798000000005,
  ClosedByImport1801000000000,
];
