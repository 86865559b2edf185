import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { UTC_NOW } from '../../platform/database/timestamp';
import { auditFailedSignIn, userAs } from '../audit/entries.repository';
import { FOLDED_EMAIL, foldEmail, takenEmails } from '../users/emails.repository';
import type { UserRow } from '../users/user.entity';

const INVITED = `invitation_digest = $1 AND invitation_expires_at > ${UTC_NOW} AND NOT disabled`;

const SET_PASSWORD = 'password_hash = $2, invitation_digest = NULL';

/** The columns of `users` that say how a person signs in. */
@Injectable()
export class AccountsRepository {
  constructor(private readonly dataSource: DataSource) {}

  transaction<T>(work: (transaction: EntityManager) => Promise<T>): Promise<T> {
    return this.dataSource.transaction(work);
  }

  /** The refusal stands also where nothing can be written. */
  noteFailure(user: UserRow | undefined, reason: string): Promise<void> {
    return auditFailedSignIn(this.dataSource.manager, user ? userAs(user) : null, reason).catch(
      () => undefined,
    );
  }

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
  link(
    transaction: EntityManager,
    { id, email }: UserRow,
    issuer: string,
    subject: string,
  ): Promise<UserRow | undefined> {
    return this.update(
      transaction,
      'oidc_issuer = $2, oidc_subject = $3 WHERE id = $1 AND email = $4 AND (oidc_issuer IS DISTINCT FROM $2 OR oidc_subject = $3)',
      [id, issuer, subject, email],
    );
  }

  /** Nothing if the user had no tie to a provider. */
  unlink(transaction: EntityManager, id: number): Promise<UserRow | undefined> {
    return this.update(
      transaction,
      'oidc_issuer = NULL, oidc_subject = NULL WHERE id = $1 AND oidc_subject IS NOT NULL',
      [id],
    );
  }

  /** Nothing if the name, the address or the subject is taken. */
  async addLinked(
    transaction: EntityManager,
    { username, email }: Pick<UserRow, 'username' | 'email'>,
    issuer: string,
    subject: string,
  ): Promise<UserRow | undefined> {
    if ((await takenEmails(transaction, [email])).size > 0) return undefined;
    const [user] = await transaction.query<UserRow[]>(
      `INSERT INTO users (username, email, oidc_issuer, oidc_subject) VALUES ($1, $2, $3, $4)
       ON CONFLICT DO NOTHING RETURNING *`,
      [username, email, issuer, subject],
    );
    return user;
  }

  invite(
    transaction: EntityManager,
    id: number,
    digest: Buffer,
    days: number,
  ): Promise<UserRow | undefined> {
    return this.update(
      transaction,
      `invitation_digest = $2, invitation_expires_at = ${UTC_NOW} + $3 * interval '1 day' WHERE id = $1 AND NOT disabled`,
      [id, digest, days],
    );
  }

  findInvited(digest: Buffer): Promise<UserRow | undefined> {
    return this.first(`SELECT * FROM users WHERE ${INVITED}`, [digest]);
  }

  acceptInvitation(
    transaction: EntityManager,
    digest: Buffer,
    hash: string,
  ): Promise<UserRow | undefined> {
    return this.update(transaction, `${SET_PASSWORD} WHERE ${INVITED}`, [digest, hash]);
  }

  /** Nothing if the password is no longer `old`. */
  replacePassword(
    transaction: EntityManager,
    id: number,
    old: string,
    hash: string,
  ): Promise<UserRow | undefined> {
    return this.update(transaction, `${SET_PASSWORD} WHERE id = $1 AND password_hash = $3`, [
      id,
      hash,
      old,
    ]);
  }

  removePassword(transaction: EntityManager, id: number): Promise<UserRow | undefined> {
    return this.update(transaction, `${SET_PASSWORD} WHERE id = $1`, [id, null]);
  }

  private async update(
    transaction: EntityManager,
    change: string,
    parameters: unknown[],
  ): Promise<UserRow | undefined> {
    return (
      await transaction.query<[UserRow[]]>(`UPDATE users SET ${change} RETURNING *`, parameters)
    )[0][0];
  }

  private async first(sql: string, parameters: unknown[]): Promise<UserRow | undefined> {
    return (await this.dataSource.query<UserRow[]>(sql, parameters))[0];
  }
}
