import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** A link's rank in the list by clicks. An index on the totals themselves would slow every click. */
@Entity('clicked_urls')
@Index('clicked_urls_by_clicks', ['clicks', 'url_id'])
@Index('clicked_urls_by_user', ['user_id', 'clicks', 'url_id'])
@Index('clicked_urls_by_domain', ['domain_id', 'clicks', 'url_id'])
@Index('clicked_urls_by_team', ['team_id', 'clicks', 'url_id'], { where: 'team_id IS NOT NULL' })
export class ClickedUrl {
  @PrimaryColumn('bigint', { primaryKeyConstraintName: 'clicked_urls_pkey' })
  url_id!: number;

  @Column('bigint', { nullable: true })
  user_id!: number | null;

  @Column('integer')
  domain_id!: number;

  /** Only release 0.2.0 reads these. */
  @Column('text', { array: true })
  tags!: string[];

  @Column('bigint')
  clicks!: number;

  @Column('integer', { nullable: true })
  team_id!: number | null;
}
