export {
  booleanCell,
  dateCell,
  isCellError,
  joinList,
  readBoolean,
  readWhole,
  splitList,
  wholeCell,
} from './cells';
export { type DateOrder, provenOrder, readDate } from './dates';
export { mendDoubleEncoding } from './double-encoding';
export { isDeeperThan, MAX_DEPTH } from './json-depth';
export { readTable } from './read-table';
export { sqlDump } from './sql-dump';
export {
  checkRowCount,
  type Dialect,
  headingOf,
  type Row,
  type Source,
  type Table,
  UnreadableFileError,
} from './table';
export { EncodingError, isEncoding } from './text';
export { BYTE_ORDER_MARK, toCsv, unguardText } from './write-csv';
