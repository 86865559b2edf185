import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

/** Each change to a UTC day's clicks adds a row, so that no writer waits for another. A job merges them. */
@Entity('click_days')
export class ClickDay {
  @PrimaryGeneratedColumn({ type: 'int8', primaryKeyConstraintName: 'click_days_pkey' })
  id!: number;

  @Column('date')
  day!: string;

  /** How many were added, or deleted. Queries are planned by it. */
  @Column('bigint')
  clicks!: number;

  /** A summary of the day is good while the sum of these stays the same. */
  @Column('bigint', { default: 1 })
  changes!: number;
}
