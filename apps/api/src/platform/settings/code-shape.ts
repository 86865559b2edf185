import { z } from 'zod';

/** What generated codes look like. */
export interface CodeShape {
  length: number;
  alphabet: string[];
}

export const USUAL_CODES: CodeShape = {
  length: 6,
  alphabet: Array.from('0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz'),
};

/** Without 0, 1, i, l and o. */
const READABLE = '23456789abcdefghjkmnpqrstuvwxyz';

/** Only characters that may stand anywhere in a code, and that stay as they are beside any other. */
export const codeAlphabet = z
  .string()
  .regex(/^[\p{Lu}\p{Ll}\d_-]+$/u, 'must be "readable", or letters, digits, "-" and "_"')
  .transform((text) => [...new Set(text === 'readable' ? READABLE : text.normalize('NFC'))])
  .refine((all) => all.length >= 2, 'must have at least two different characters')
  .default(USUAL_CODES.alphabet);
