import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { UTC_NOW } from '../../platform/database/timestamp';
import type { Timestamp } from '../../platform/database/timestamp';
import { FOLDED_EMAIL, foldEmail, takenEmails } from '../users/emails.repository';
import type { UserRow } from '../users/user.entity';

const INVITED = `invitation_digest = $1 AND invitation_expires_at > ${UTC_NOW} AND NOT disabled`;

/** The columns of `users` that say how a person signs in. */
@Injectable()
export class AccountsRepository {
  constructor(private readonly dataSource: DataSource) {}

  find(id: number): Promise<UserRow | undefined> {
    return this.first('SELECT * FROM users WHERE id = $1', [id]);
  }

  async findByLogin(login: string): Promise<UserRow | undefined> {
    return (
      (await this.first('SELECT * FROM users WHERE username = $1', [login])) ??
      this.findByEmail(login)
    );
  }

  /** In any letter case. */
  withEmail(email: string): Promise<UserRow[]> {
    return this.dataSource.query(`SELECT * FROM users WHERE ${FOLDED_EMAIL} = $1`, [
      foldEmail(email),
    ]);
  }

  /** Where several users have it, only its exact spelling finds one. */
  async findByEmail(email: string): Promise<UserRow | undefined> {
    const users = await this.withEmail(email);
    return users.length === 1 ? users[0] : users.find((user) => user.email === email);
  }

  findBySubject(issuer: string, subject: string): Promise<UserRow | undefined> {
    return this.first('SELECT * FROM users WHERE oidc_issuer = $1 AND oidc_subject = $2', [
      issuer,
      subject,
    ]);
  }

  /** Nothing if the user is already someone else at this issuer, or their address has changed. */
  link({ id, email }: UserRow, issuer: string, subject: string): Promise<UserRow | undefined> {
    return this.first(
      `WITH linked AS (
         UPDATE users SET oidc_issuer = $2, oidc_subject = $3
         WHERE id = $1 AND email = $4 AND (oidc_issuer IS DISTINCT FROM $2 OR oidc_subject = $3)
         RETURNING *
       ) SELECT * FROM linked`,
      [id, issuer, subject, email],
    );
  }

  /** Nothing if the name, the address or the subject is taken. */
  addLinked(
    username: string,
    email: string,
    issuer: string,
    subject: string,
  ): Promise<UserRow | undefined> {
    return this.dataSource.transaction(async (transaction) => {
      if ((await takenEmails(transaction, [email])).size > 0) return undefined;
      const [user] = await transaction.query<UserRow[]>(
        `INSERT INTO users (username, email, oidc_issuer, oidc_subject) VALUES ($1, $2, $3, $4)
         ON CONFLICT DO NOTHING RETURNING *`,
        [username, email, issuer, subject],
      );
      return user;
    });
  }

  async invite(id: number, digest: Buffer, days: number): Promise<Timestamp | undefined> {
    const user = await this.first(
      `WITH invited AS (
         UPDATE users SET invitation_digest = $2, invitation_expires_at = ${UTC_NOW} + $3 * interval '1 day'
         WHERE id = $1 AND NOT disabled RETURNING *
       ) SELECT * FROM invited`,
      [id, digest, days],
    );
    return user?.invitation_expires_at ?? undefined;
  }

  findInvited(digest: Buffer): Promise<UserRow | undefined> {
    return this.first(`SELECT * FROM users WHERE ${INVITED}`, [digest]);
  }

  acceptInvitation(digest: Buffer, hash: string): Promise<UserRow | undefined> {
    return this.setPassword(INVITED, [digest, hash], null);
  }

  /** Nothing if the password is no longer `old`. */
  replacePassword(
    id: number,
    old: string,
    hash: string,
    keptSession: Buffer | null,
  ): Promise<UserRow | undefined> {
    return this.setPassword('id = $1 AND password_hash = $3', [id, hash, old], keptSession);
  }

  removePassword(id: number): Promise<UserRow | undefined> {
    return this.setPassword('id = $1', [id, null], null);
  }

  /** The sign-ins go in a later statement, which sees those that were made while the update waited. */
  private setPassword(
    condition: string,
    parameters: unknown[],
    keptSession: Buffer | null,
  ): Promise<UserRow | undefined> {
    return this.dataSource.transaction(async (transaction) => {
      const [[user]] = await transaction.query<[UserRow[]]>(
        `UPDATE users SET password_hash = $2, invitation_digest = NULL WHERE ${condition} RETURNING *`,
        parameters,
      );
      await transaction.query(
        'DELETE FROM sessions WHERE user_id = $1 AND digest IS DISTINCT FROM $2',
        [user?.id, keptSession],
      );
      return user;
    });
  }

  private async first(sql: string, parameters: unknown[]): Promise<UserRow | undefined> {
    return (await this.dataSource.query<UserRow[]>(sql, parameters))[0];
  }
}
