import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { NOW, type Timestamp } from '../../platform/database/timestamp';

/** A form that has just been let through to a limited link. */
@Entity('visit_tickets')
@Index('visit_tickets_by_time', ['used_at'])
export class VisitTicket {
  /** Of the link and the form's ticket. */
  @PrimaryColumn('text', { primaryKeyConstraintName: 'visit_tickets_pkey' })
  digest!: string;

  @Column('timestamp', { default: NOW })
  used_at!: Timestamp;
}
