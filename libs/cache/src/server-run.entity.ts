import { Column, Entity, PrimaryColumn } from 'typeorm';

/**
 * One row: the latest run of PostgreSQL that a worker has seen. The table is unlogged, so the row
 * outlasts only a clean stop. After a crash, on a standby and in a running server's copy it is gone.
 */
@Entity('server_run')
export class ServerRun {
  @PrimaryColumn('integer', { primaryKeyConstraintName: 'server_run_pkey' })
  id!: number;

  @Column('text')
  started!: string;

  /** The start of the run that this one continues, with nothing lost. */
  @Column('text', { nullable: true })
  started_before!: string | null;

  /** The transaction that wrote the row. It differs from `xmin` if the row was loaded from a dump. */
  @Column('text')
  written_by!: string;
}
