import { z } from 'zod';
import { label, listField, rule, string, text } from '../../platform/input/fields';
import { customCodeProblem, MAX_CODE_LENGTH } from './short-code';
import { REDIRECT_STATUSES } from './url.entity';

export const redirectStatus = z.literal(REDIRECT_STATUSES, 'must be 301, 302, 307 or 308');
export const title = text(500);

export const customCode = text(MAX_CODE_LENGTH, string.normalize('NFC')).superRefine(
  rule(customCodeProblem),
);
export const MOST_ALIASES = 20;
export const aliases = listField(customCode, MOST_ALIASES, 'a list of codes').transform((all) => [
  ...new Set(all),
]);

export const tag = label(50).overwrite((name) => name.normalize('NFC'));
export const MOST_TAGS = 20;
export const tags = listField(tag, MOST_TAGS, 'a list of strings').transform((all) => [
  ...new Set(all),
]);
/** A tag in a query string. An empty one filters nothing. */
export const tagFilter = text(50, string.normalize('NFC')).optional();
