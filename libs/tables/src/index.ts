export { bufferSource, type ByteSource } from './byte-source';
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
export { isDeeperThan, MAX_DEPTH } from './json-depth';
export { isEncoding, type TextSource } from './decode';
export {
  checkRowCount,
  type Dialect,
  type Grid,
  headingOf,
  type Hints,
  LONGEST_ROW,
  type Row,
} from './grid';
export { mendDoubleEncoding } from './double-encoding';
export { openGrid } from './open-grid';
export { sqlDump } from './sql-dump';
export { unguardText } from './spreadsheet-text';
export { UnreadableFileError } from './unreadable';
export { BYTE_ORDER_MARK, toCsv } from './write-csv';
