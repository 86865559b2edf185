import type { Package } from './package';

const DAY_MS = 86_400_000;
const EPOCHS = { 1900: Date.UTC(1899, 11, 30), 1904: Date.UTC(1904, 0, 1) };
const MOST_STYLES = 65_536;

/** Turns a cell's number into the text that a person would mean by it. */
export type NumberText = (stored: string, style: number) => string;

/** Excel writes a character that XML cannot hold as _x000D_. */
export function unescapeText(text: string): string {
  return text.replace(/_x([\dA-F]{4})_/g, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
}

/** Gathers the runs of a text, without the readings that Japanese Excel adds in `rPh`. */
export class Runs {
  private text = '';
  private inReading = false;

  open(name: string): void {
    if (name === 'rPh') this.inReading = true;
  }

  close(name: string, text: string): void {
    if (name === 'rPh') this.inReading = false;
    else if (name === 't' && !this.inReading) this.text += text;
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return unescapeText(text);
  }
}

export async function readSharedStrings(
  file: Package,
  path: string,
  spend: (size: number) => void,
): Promise<string[]> {
  const [strings, runs] = [[] as string[], new Runs()];
  await file.read(path, {
    open: (name) => runs.open(name),
    close(name, text) {
      runs.close(name, text);
      if (name !== 'si') return;
      strings.push(runs.take());
      spend(32);
    },
  });
  return strings;
}

/** A date is a number, and only its style says so. */
export async function readStyles(
  file: Package,
  path: string,
  epoch: keyof typeof EPOCHS,
): Promise<NumberText> {
  const codes = new Map<number, string>();
  const styles: number[] = [];
  let inCells = false;
  await file.read(path, {
    open(name, { numFmtId, formatCode = '' }) {
      if (styles.length + codes.size > MOST_STYLES) return;
      if (name === 'numFmt')
        codes.set(
          Number(numFmtId),
          formatCode.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|\\./g, ''),
        );
      else if (name === 'xf' && inCells) styles.push(Number(numFmtId));
      inCells ||= name === 'cellXfs';
    },
    close: (name) => (inCells &&= name !== 'cellXfs'),
  });
  return (stored, style) => {
    const id = styles[style] ?? 0;
    const code = codes.get(id) ?? '';
    const isBuiltInDate =
      (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
    if (!isBuiltInDate && !/[dy]|h.*m/i.test(code)) {
      // Google Sheets stores 2024 as 2024.0, and large numbers with an exponent.
      const isWhole =
        /^[\d.]+(E\+?\d+)?$/i.test(stored) &&
        /[.E]/i.test(stored) &&
        Number.isSafeInteger(Number(stored));
      const text = isWhole ? String(Number(stored)) : stored;
      return text && /^0+$/.test(code) ? text.padStart(code.length, '0') : text;
    }
    const date = new Date(EPOCHS[epoch] + Math.round((Number(stored) * DAY_MS) / 1000) * 1000);
    if (stored === '' || Number.isNaN(date.getTime())) return stored;
    // A workbook knows no zone, and a day is no time.
    const isDay = Number.isInteger(Number(stored)) && id !== 22 && !/h/i.test(code);
    return date.toISOString().replace(isDay ? /T.*/ : /\.000Z$/, '');
  };
}
