import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, IsNull, MoreThan, Or, Repository } from 'typeorm';
import type { Page } from '../../platform/database/page';
import { InFuture, UTC_NOW } from '../../platform/database/timestamp';
import { WriteTransactions } from '../../platform/database/write-transactions';
import { type ListQuery, pageOf } from '../../platform/input/list';
import { Url } from '../urls/url.entity';
import { endInvitationsBy } from './invitations';
import { toUser, type User, UserRow } from './user.entity';
import type { NamesQuery, NewUser, PeopleQuery, UserName } from './users.schemas';

type Changes = Partial<Omit<UserRow, 'id' | 'created_at'>>;

@Injectable()
export class UsersRepository {
  constructor(
    @InjectRepository(UserRow) private readonly users: Repository<UserRow>,
    private readonly transactions: WriteTransactions,
  ) {}

  async list({ after, limit }: Page, offset: number): Promise<User[]> {
    const users = await this.users.find({
      where: { id: MoreThan(after) },
      order: { id: 'ASC' },
      take: limit,
      skip: offset,
    });
    return users.map(toUser);
  }

  async search({ role, q, ...page }: PeopleQuery): Promise<User[]> {
    const query = this.pageQuery(page);
    if (role) query.andWhere({ role });
    if (q) query.andWhere(`strpos(lower(username || ' ' || email), lower(:q)) > 0`, { q });
    return (await query.getMany()).map(toUser);
  }

  /** It does not search addresses, which would give them away letter by letter. */
  async names({ q, can_manage, ...page }: NamesQuery): Promise<UserName[]> {
    const query = this.pageQuery(page);
    if (q) query.andWhere('strpos(fold_text(username), fold_text(:q)) > 0', { q });
    if (can_manage !== undefined)
      query.andWhere(`(NOT disabled AND role <> 'viewer') = :can_manage`, { can_manage });
    return (await query.getMany()).map(({ id, username, disabled }) => ({
      id,
      username,
      disabled,
    }));
  }

  async find(id: number): Promise<User | undefined> {
    const user = await this.users.findOneBy({ id });
    return user ? toUser(user) : undefined;
  }

  transaction<T>(work: (transaction: EntityManager) => Promise<T>): Promise<T> {
    return this.transactions.run(work);
  }

  async insert(transaction: EntityManager, user: NewUser): Promise<User> {
    return toUser(await transaction.save(this.users.create(user)));
  }

  /** The strong lock also holds back new links for this user, and so waits for an import of some. */
  async lock(
    transaction: EntityManager,
    id: number,
    mode: 'for_no_key_update' | 'pessimistic_write',
  ): Promise<User | undefined> {
    const user = await transaction.findOne(UserRow, { where: { id }, lock: { mode } });
    return user ? toUser(user) : undefined;
  }

  async update(transaction: EntityManager, id: number, changes: Changes): Promise<void> {
    await transaction.update(UserRow, id, changes);
    // For good, so that enabling the user brings none back.
    if (changes.disabled) await transaction.delete('sessions', { user_id: id });
  }

  async administratorIds(transaction: EntityManager): Promise<number[]> {
    return (await transaction.findBy(UserRow, { role: 'admin', disabled: false })).map(
      ({ id }) => id,
    );
  }

  /** Whether an administrator's key that is nobody's can still do everything. */
  hasOwnerlessKey(transaction: EntityManager): Promise<boolean> {
    return transaction.existsBy('api_keys', {
      user_id: IsNull(),
      access: 'full',
      expires_at: Or(IsNull(), InFuture()),
    });
  }

  hasLinks(transaction: EntityManager, id: number): Promise<boolean> {
    return transaction.existsBy(Url, { user_id: id });
  }

  async delete(transaction: EntityManager, id: number): Promise<void> {
    await endInvitationsBy(transaction, { user_id: id });
    await transaction.delete(UserRow, id);
  }

  private pageQuery(page: ListQuery) {
    const { id, options } = pageOf(page);
    return this.users
      .createQueryBuilder('user')
      .where({ id })
      .orderBy('user.id', 'DESC')
      .limit(options.take);
  }
}

/** Adds many in one statement, but for those whose id, name or address is taken. Gives the others. */
export function addUsers(
  transaction: EntityManager,
  users: Pick<User, 'id' | 'username' | 'email'>[],
): Promise<Pick<User, 'id' | 'username' | 'email'>[]> {
  return transaction.query(
    `INSERT INTO users (id, username, email, created_at)
     SELECT id, username, email, coalesce(created_at, ${UTC_NOW})
     FROM json_to_recordset($1) AS row (id bigint, username text, email text, created_at timestamp)
     ON CONFLICT DO NOTHING RETURNING id, username, email`,
    [JSON.stringify(users)],
  );
}
