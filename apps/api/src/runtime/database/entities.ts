import { Invalidation, ServerRun } from '@waypost/cache';
import { DatabaseIdentity, WriterPosition } from '@waypost/events';
import { ClickDay } from '../../features/analytics/clicks/click-day.entity';
import { ClickName } from '../../features/analytics/clicks/click-name.entity';
import { ClickRun } from '../../features/analytics/clicks/click-run.entity';
import { ClickSecret } from '../../features/analytics/clicks/click-secret.entity';
import { ClickTarget } from '../../features/analytics/clicks/click-target.entity';
import { ReportTag } from '../../features/analytics/reports/report-tag.entity';
import { ReportRow } from '../../features/analytics/reports/report.entity';
import { DaySummary } from '../../features/analytics/stats/day-summary.entity';
import { FormerDestination } from '../../features/analytics/stats/former-destination.entity';
import { DomainLogo, DomainRow } from '../../features/domains/domain.entity';
import { Event } from '../../features/events/history/event.entity';
import { BacklogRow, Loss, Webhook } from '../../features/events/webhooks/webhook.entity';
import { VisitTicket } from '../../features/redirects/visit-ticket.entity';
import { ImportConflict } from '../../features/transfer/imports/import-conflict.entity';
import { ImportOrigin } from '../../features/transfer/imports/urls/import-origin.entity';
import { ClickTotal } from '../../features/urls/click-total.entity';
import { UrlCode } from '../../features/urls/codes/url-code.entity';
import { TagCount } from '../../features/urls/tags/tag-count.entity';
import { Url } from '../../features/urls/url.entity';
import { AuditRow } from '../../features/users/audit/audit.entity';
import { ApiKey } from '../../features/users/keys/api-key.entity';
import { Session } from '../../features/users/keys/session.entity';
import { Maker } from '../../features/users/maker.entity';
import { TeamMember, TeamRow } from '../../features/users/teams/team.entity';
import { UserRow } from '../../features/users/user.entity';

export const entities = [
  ApiKey,
  AuditRow,
  BacklogRow,
  ClickDay,
  ClickName,
  ClickRun,
  ClickSecret,
  ClickTarget,
  ClickTotal,
  DatabaseIdentity,
  DaySummary,
  DomainLogo,
  DomainRow,
  Event,
  FormerDestination,
  ImportConflict,
  ImportOrigin,
  Invalidation,
  Loss,
  Maker,
  ReportRow,
  ReportTag,
  ServerRun,
  Session,
  TagCount,
  TeamMember,
  TeamRow,
  Url,
  UrlCode,
  UserRow,
  VisitTicket,
  Webhook,
  WriterPosition,
];
