import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Apart from `urls`, so that counting a click never waits for an edit or rewrites a long row. */
@Entity('click_totals')
export class ClickTotal {
  @PrimaryColumn('bigint', { primaryKeyConstraintName: 'click_totals_pkey' })
  url_id!: number;

  @Column('bigint')
  clicks!: number;

  @Column('bigint')
  bot_clicks!: number;

  /** The part of `clicks` that was imported as a total, and whose single clicks may yet be imported. */
  @Column('bigint', { nullable: true })
  undated_clicks!: number | null;

  @Column('bigint', { nullable: true })
  undated_bots!: number | null;
}
