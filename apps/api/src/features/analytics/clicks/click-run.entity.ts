import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

/** Each start, fail-over or restore of the database, after which ids of clicks may be given out again. */
@Entity('click_runs')
export class ClickRun {
  @PrimaryGeneratedColumn({ type: 'integer', primaryKeyConstraintName: 'click_runs_pkey' })
  id!: number;

  /** Two writers may add one twice, so that neither waits for the other. */
  @Column('text')
  name!: string;

  /** Its clicks have higher ids than this. */
  @Column('bigint')
  after_id!: number;
}
