import { TextBuffer } from '@waypost/text-buffer';
import { crc32 } from 'node:zlib';
import type { Entry, QueuedEvent } from '../entry';

/** JSON escapes both of these, and no other field can hold them. */
const NEWLINE = 10;
const SEPARATOR = '\x1f';
const SEPARATOR_BYTE = SEPARATOR.charCodeAt(0);
const [MINUS, ZERO] = [45, 48];
const CHECKSUM_DIGITS = 10;

const output = new TextBuffer();

/** A record for each event. The next call overwrites them. */
export function encode(events: QueuedEvent[]): Buffer {
  output.length = 0;
  for (const event of events) addRecord(event);
  return output.take();
}

/**
 * A checksum and the fields. A later release must still read this, and may only add fields.
 * It has a line break at both ends, so that a damaged one cannot take a neighbour with it.
 */
function addRecord(event: QueuedEvent): void {
  const start = output.byte(NEWLINE).length;
  output.integer(0, CHECKSUM_DIGITS);
  addInteger(event.urlId);
  addInteger(event.userId);
  addText(event.type);
  addInteger(event.at);
  addText(event.details);
  addText(event.context);
  addText(event.counts);
  addText(event.visitor);
  addText(event.destination);
  addInteger(event.stamp);
  addInteger(event.person);
  addText(event.via);
  const end = output.length;
  output.length = start;
  output.integer(crc32(output.bytes.subarray(start + CHECKSUM_DIGITS + 1, end)), CHECKSUM_DIGITS);
  output.length = end;
  output.byte(NEWLINE);
}

function addText(text = ''): void {
  output.byte(SEPARATOR_BYTE).text(text);
}

function addInteger(value: number | null = null): void {
  output.byte(SEPARATOR_BYTE);
  if (value !== null) output.integer(value);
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

/** Reads a record's fields in turn, in half the time that `split` and `Number` take. */
class Fields {
  at = 0;

  constructor(private readonly line: string) {}

  text(): string | undefined {
    const start = this.at;
    const end = this.skip();
    return end > start ? this.line.slice(start, end) : undefined;
  }

  integer(): number | undefined {
    const { at: start, line } = this;
    const end = this.skip();
    const isNegative = line.charCodeAt(start) === MINUS;
    let value = 0;
    for (let at = start + Number(isNegative); at < end; at++)
      value = 10 * value + (line.charCodeAt(at) - ZERO);
    return end > start ? (isNegative ? -value : value) : undefined;
  }

  private skip(): number {
    const found = this.line.indexOf(SEPARATOR, this.at);
    const end = found < 0 ? this.line.length : found;
    this.at = end + 1;
    return end;
  }
}

function eventOf(line: string): QueuedEvent | undefined {
  const fields = new Fields(line);
  if (fields.integer() !== crc32(line.slice(fields.at))) return undefined;
  const event = {
    urlId: fields.integer() ?? null,
    userId: fields.integer() ?? null,
    type: fields.text() ?? '',
    at: fields.integer() ?? 0,
    details: fields.text() ?? '',
    context: fields.text(),
    counts: fields.text() as QueuedEvent['counts'],
    visitor: fields.text(),
    destination: fields.text(),
    stamp: fields.integer(),
    person: fields.integer(),
    via: fields.text(),
  };
  return event.type && event.details ? event : undefined;
}
