import { Injectable } from '@nestjs/common';
import { DataSource, EntityManager } from 'typeorm';
import { UserRow } from '../users/user.entity';
import { Proof } from './one-time-codes';

/** The columns of `users` that hold a second factor. */
@Injectable()
export class SecondFactorsRepository {
  constructor(private readonly dataSource: DataSource) {}

  /** False if one is on already. */
  offer(id: number, secret: string): Promise<boolean> {
    return this.changes(
      this.dataSource.manager,
      'totp_secret = $2 WHERE id = $1 AND NOT second_factor',
      [id, secret],
    );
  }

  /** False if another secret has been offered meanwhile. */
  turnOn(
    transaction: EntityManager,
    { id, totp_secret }: UserRow,
    step: number,
    recoveryDigests: string[],
  ): Promise<boolean> {
    return this.changes(
      transaction,
      'second_factor = true, totp_step = $3, recovery_digests = $4 WHERE id = $1 AND totp_secret = $2 AND NOT second_factor',
      [id, totp_secret, step, recoveryDigests],
    );
  }

  /** False if it was not on. */
  turnOff(transaction: EntityManager, id: number): Promise<boolean> {
    return this.changes(
      transaction,
      '(second_factor, totp_secret, totp_step, recovery_digests) = (false, NULL, NULL, NULL) WHERE id = $1 AND second_factor',
      [id],
    );
  }

  /** False if another request has used it first. */
  useUp(id: number, proof: Proof): Promise<boolean> {
    const [change, value] =
      'step' in proof
        ? ['totp_step = $2 WHERE id = $1 AND totp_step < $2', proof.step]
        : [
            'recovery_digests = array_remove(recovery_digests, $2) WHERE id = $1 AND $2 = ANY(recovery_digests)',
            proof.recovery,
          ];
    return this.changes(this.dataSource.manager, change, [id, value]);
  }

  private async changes(
    through: EntityManager,
    change: string,
    parameters: unknown[],
  ): Promise<boolean> {
    return (
      (await through.query<[unknown, number]>(`UPDATE users SET ${change}`, parameters))[1] > 0
    );
  }
}
