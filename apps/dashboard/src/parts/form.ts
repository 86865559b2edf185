import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { differences } from './differences';
import { problemOf } from './words';

interface Options<Values, Result> {
  /** Named as in the API, so that each problem finds its field. Only the first render's count. */
  initial: Values;
  /** An edit sends only `changes`, and so undoes nothing that someone else did meanwhile. */
  send: (form: { values: Values; changes: Partial<Values>; before: Values }) => Promise<Result>;
  onSaved?: (result: Result) => void;
}

export type Form<Values extends object> = ReturnType<typeof useForm<Values, unknown>>;

/** A form's values, what was changed in them, and the server's problems with them. */
export function useForm<Values extends object, Result>({
  initial,
  send,
  onSaved,
}: Options<Values, Result>) {
  const [before] = useState(initial);
  const [values, setValues] = useState(initial);
  const changes = differences(values, before);
  const save = useMutation({
    mutationFn: (sent: Values) => send({ values: sent, changes, before }),
    onSuccess: (result) => onSaved?.(result),
  });
  const change = (some: Partial<Values>): void => setValues((all) => ({ ...all, ...some }));
  /** Until the field is edited. */
  const errorAt = (field: keyof Values): Error | null =>
    values[field] === save.variables?.[field] ? save.error : null;
  const problemAt = (field: keyof Values & string) => problemOf(errorAt(field), field);
  return {
    values,
    before,
    changes,
    change,
    errorAt,
    problemAt,
    result: save.data,
    error: save.error,
    isPending: save.isPending,
    isChanged: Object.keys(changes).length > 0,
    fields: Object.keys(values),
    submit: (): void => save.mutate(values),
    /** The properties of an input for text. It holds exactly what was typed; `send` makes sense of it. */
    text: (field: keyof Values & string) => ({
      value: (values[field] ?? '') as string,
      error: problemAt(field),
      onChange: ({ target }: { target: { value: string } }) =>
        change({ [field]: target.value } as Partial<Values>),
    }),
    tick: (field: keyof Values & string) => ({
      checked: Boolean(values[field]),
      error: problemAt(field),
      onChange: ({ target }: { target: { checked: boolean } }) =>
        change({ [field]: target.checked } as Partial<Values>),
    }),
  };
}
