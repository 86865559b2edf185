import { z } from 'zod';
import { id, label, rule, text, textProblem } from '../../platform/input/fields';
import { cursor, integer, perPage } from '../../platform/input/parameters.v1.schemas';
import { isJsonObject } from '../../platform/input/parse-json';
import { v1Time } from '../../platform/openapi/schema';

/** Why jsonb would refuse this value, or why it has not come through parsing unchanged. */
function jsonProblem(value: unknown): string | undefined {
  if (typeof value === 'string') return textProblem(value);
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    return 'must not contain a number beyond 2^53, which would lose digits; send it as a string';
  }
  if (typeof value !== 'object' || value === null) return undefined;
  for (const [key, inner] of Object.entries(value)) {
    const problem = textProblem(key) ?? jsonProblem(inner);
    if (problem) return problem;
  }
  return undefined;
}

// Not z.record, which would drop a key named __proto__.
export const details = z
  .custom<Record<string, unknown>>(isJsonObject, 'must be a JSON object')
  .superRefine(rule(jsonProblem))
  .meta({ type: 'object' });
export const eventType = label(50);

export const newEvent = z.object({
  url_id: id,
  user_id: id,
  event_type: eventType,
  details: details.nullish(),
});
export type NewEvent = z.infer<typeof newEvent>;

export const eventChanges = newEvent.partial();
export type EventChanges = z.infer<typeof eventChanges>;

export const eventQuery = z.object({
  url_id: integer,
  user_id: integer,
  event_type: text(50).optional(),
  per_page: perPage(100),
  cursor,
});
export type EventQuery = z.infer<typeof eventQuery>;

export const eventV1 = z.object({
  id: z.int(),
  url_id: z.int().nullable(),
  user_id: z.int().nullable(),
  event_type: z.string(),
  timestamp: v1Time,
  details: z.looseObject({}),
});
