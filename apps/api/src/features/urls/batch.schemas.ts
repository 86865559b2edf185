import { z } from 'zod';
import { listField } from '../../platform/input/fields';
import { openApiSchema } from '../../platform/openapi/schema';
import { newUrl, urlView } from './urls.schemas';

const MOST_IN_BATCH = 1000;

/** Each entry is checked apart, so that every bad one can be named. */
export const batchRequest = z.strictObject({
  links: listField(
    z.unknown().meta({ ...openApiSchema(newUrl, 'input') }),
    MOST_IN_BATCH,
    'a list of links',
  ).refine((all) => all.length > 0, 'must not be empty'),
});
export type BatchRequest = z.infer<typeof batchRequest>;

export const batchResult = z.object({
  items: z.array(urlView).describe('In the order of `links`'),
});
export type BatchResult = z.infer<typeof batchResult>;
