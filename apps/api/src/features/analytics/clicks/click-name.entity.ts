import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';

/** The dictionary of clicks. Two writers may add one name twice, so that neither waits for the other. */
@Entity('click_names')
@Index('click_names_by_name', ['name'])
@Index('click_profiles', ['id'], { where: `NOT starts_with(name, 'r:')` })
export class ClickName {
  @PrimaryGeneratedColumn({ type: 'integer', primaryKeyConstraintName: 'click_names_pkey' })
  id!: number;

  /** A marked referrer, such as `r:news.example`, or a profile: the other marked names, with tabs between. */
  @Column('text')
  name!: string;
}
