import { Column, Entity, PrimaryColumn } from 'typeorm';

/** How far a queue or a journal is stored, by which a repeated batch is recognised. */
@Entity('event_writers')
export class WriterPosition {
  @PrimaryColumn('uuid', { primaryKeyConstraintName: 'event_writers_pkey' })
  id!: string;

  @Column('bigint')
  position!: number;

  @Column('timestamptz')
  written_at!: Date;
}
