import { Injectable } from '@nestjs/common';
import { DataSource, EntityManager } from 'typeorm';
import { lock } from '../../platform/database/lock';
import { TeamRow } from './team.entity';
import { MOST_TEAMS, Team } from './teams.schemas';

const SELECT = `SELECT *, to_json(ARRAY(SELECT user_id FROM team_members WHERE team_id = id ORDER BY 1)) AS user_ids FROM teams`;

@Injectable()
export class TeamsRepository {
  constructor(private readonly dataSource: DataSource) {}

  /** Changes take turns, so that each sees what it replaces. */
  transaction<T>(work: (transaction: EntityManager) => Promise<T>): Promise<T> {
    return this.dataSource.transaction(async (transaction) => {
      await lock(transaction, 'teams');
      return work(transaction);
    });
  }

  /** Newest first. @param ids null for all */
  list(ids: number[] | null, through = this.dataSource.manager): Promise<Team[]> {
    return through.query(`${SELECT} WHERE $1::bigint[] IS NULL OR id = ANY($1) ORDER BY id DESC`, [
      ids,
    ]);
  }

  /** Those whose group says otherwise of this user than their members do. */
  outOfStep(transaction: EntityManager, userId: number, groups: string[]): Promise<Team[]> {
    return transaction.query(
      `${SELECT} WHERE oidc_group IS NOT NULL
         AND (oidc_group = ANY($2)) <> EXISTS (SELECT FROM team_members WHERE team_id = id AND user_id = $1)`,
      [userId, groups],
    );
  }

  async usesGroups(): Promise<boolean> {
    return (
      (
        await this.dataSource.query<unknown[]>(
          'SELECT FROM teams WHERE oidc_group IS NOT NULL LIMIT 1',
        )
      ).length > 0
    );
  }

  /** Nothing if there are too many. */
  async insert(transaction: EntityManager, name: string): Promise<number | undefined> {
    const [team] = await transaction.query<TeamRow[]>(
      `INSERT INTO teams (name) SELECT $1 WHERE (SELECT count(*) FROM teams) < ${MOST_TEAMS} RETURNING id`,
      [name],
    );
    return team?.id;
  }

  /** Gives the ids that are no user's. */
  async save(
    transaction: EntityManager,
    { id, name, oidc_group, user_ids }: Omit<Team, 'created_at'>,
  ): Promise<number[]> {
    const unknown = await transaction.query<{ id: number }[]>(
      `WITH named AS (UPDATE teams SET name = $2, oidc_group = $3 WHERE id = $1),
         known AS (SELECT id FROM users WHERE id = ANY($4) FOR KEY SHARE),
         gone AS (DELETE FROM team_members WHERE team_id = $1 AND user_id <> ALL($4)),
         added AS (INSERT INTO team_members SELECT id, $1 FROM known ON CONFLICT DO NOTHING)
       SELECT unnest($4::bigint[]) AS id EXCEPT TABLE known`,
      [id, name, oidc_group, user_ids],
    );
    return unknown.map((user) => user.id);
  }

  async delete(transaction: EntityManager, id: number): Promise<void> {
    // Its links are all rewritten.
    await transaction.query('SET LOCAL statement_timeout = 0');
    await transaction.query('DELETE FROM teams WHERE id = $1', [id]);
  }
}
