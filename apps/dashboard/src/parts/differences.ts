/** The fields of `now` that are not as they were. */
export function differences<Values extends object>(now: Values, before: Values): Partial<Values> {
  const differs = ([field, value]: [string, unknown]): boolean =>
    JSON.stringify(value) !== JSON.stringify(before[field as keyof Values]);
  return Object.fromEntries(Object.entries(now).filter(differs)) as Partial<Values>;
}
