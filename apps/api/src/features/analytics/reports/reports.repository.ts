import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { statement } from '../../../platform/database/statement';
import { type ListQuery, pageOf } from '../../../platform/input/list';
import { Url } from '../../urls/url.entity';
import { linkCondition, type Selection } from '../stats/selection';
import { ReportRow } from './report.entity';

@Injectable()
export class ReportsRepository extends Repository<ReportRow> {
  constructor(@InjectRepository(ReportRow) { target, manager }: Repository<ReportRow>) {
    super(target, manager);
  }

  /** @param userId their maker, or null for everyone's */
  list(userId: number | null, query: ListQuery): Promise<ReportRow[]> {
    const { id, options } = pageOf(query);
    return this.find({ where: { id, ...(userId !== null && { user_id: userId }) }, ...options });
  }

  async hasLostItsLink({ url_id, url_stamp }: ReportRow): Promise<boolean> {
    return (
      url_id !== null && !(await this.manager.existsBy(Url, { id: url_id, stamp: url_stamp ?? 0 }))
    );
  }

  /** The domain that most of some of these links are on. */
  async commonDomain(selection: Selection): Promise<number | null> {
    const [{ id }] = await this.query<[{ id: number | null }]>(
      ...statement(
        (bind) => `SELECT mode() WITHIN GROUP (ORDER BY domain_id) AS id
          FROM (SELECT domain_id FROM urls WHERE ${linkCondition(selection, bind) ?? 'false'} LIMIT 1000) some_links`,
      ),
    );
    return id;
  }
}
