import { crc32 } from 'node:zlib';
import type { Entry, QueuedEvent } from '../entry';

/** JSON escapes both of these, and no other field can hold them. */
const NEWLINE = 10;
const SEPARATOR = '\x1f';

/**
 * A checksum and the fields. A later release must still read this, and may only add fields.
 * It has a line break at both ends, so that a damaged one cannot take a neighbour with it.
 */
export function encode(event: QueuedEvent): string {
  const { urlId, userId, type, at, details, context, counts, visitor, destination } = event;
  const fields = [urlId, userId, type, at, details, context, counts, visitor, destination];
  fields.push(event.stamp, event.person, event.via);
  const body = fields.join(SEPARATOR);
  return `\n${crc32(body)}${SEPARATOR}${body}\n`;
}

/** An entry for each record of `bytes`, which begin at the position `start`. */
export function* decode(bytes: Buffer, start: number): Generator<Entry> {
  for (let from = 0; from < bytes.length;) {
    if (bytes[from] === NEWLINE) {
      from++;
      continue;
    }
    const lineEnd = bytes.indexOf(NEWLINE, from);
    const next = lineEnd < 0 ? bytes.length : lineEnd + 1;
    const line = bytes.toString('utf8', from, lineEnd < 0 ? next : lineEnd);
    const event = eventOf(line);
    yield { end: start + next, event, damaged: !event };
    from = next;
  }
}

/** The whole records at the start of `bytes`. */
export function wholeRecords(bytes: Buffer): Buffer {
  return bytes.subarray(0, bytes.lastIndexOf(NEWLINE) + 1);
}

function eventOf(line: string): QueuedEvent | undefined {
  const fields = line.split(SEPARATOR);
  const [sum = '', urlId, userId, type, at, details, context, counts, visitor, destination] =
    fields;
  const [stamp, person, via] = [fields[10], fields[11], fields[12]];
  if (!type || !details || Number(sum) !== crc32(line.slice(sum.length + 1))) return undefined;
  return {
    urlId: urlId ? Number(urlId) : null,
    userId: userId ? Number(userId) : null,
    type,
    at: Number(at),
    details,
    context: context || undefined,
    counts: (counts || undefined) as QueuedEvent['counts'],
    visitor: visitor || undefined,
    destination: destination || undefined,
    stamp: stamp ? Number(stamp) : undefined,
    person: person ? Number(person) : undefined,
    via: via || undefined,
  };
}
