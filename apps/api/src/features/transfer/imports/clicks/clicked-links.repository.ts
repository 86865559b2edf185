import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { foldCode } from '../../../urls/short-code';
import type { Url } from '../../../urls/url.entity';

export type ClickedLink = Pick<Url, 'id' | 'user_id' | 'domain_id' | 'short_code'>;

@Injectable()
export class ClickedLinksRepository {
  /** Links with these codes in any letter case, oldest first. They cannot be deleted until the import ends. */
  near(transaction: EntityManager, codes: string[]): Promise<ClickedLink[]> {
    return transaction.query(
      `SELECT id, user_id, domain_id, short_code FROM urls WHERE fold_code(short_code) = ANY($1)
       ORDER BY created_at + '0', id FOR KEY SHARE`,
      [codes.map(foldCode)],
    );
  }
}
