import { zipSync } from 'fflate';
import { fetchFile } from '../../api/client';
import type { Link } from '../../api/types';
import { fileNameOf } from '../qr/style';
import { campaignOf } from '../utm';
const HEADINGS = ['Title', 'Short link', 'Destination', 'Source', 'Medium', 'Campaign', 'Tags'];

/** For a spreadsheet, which would run a cell that starts like a formula. */
export function tableOf(links: Link[], separator: ',' | '\t'): string {
  const rows = links.map(({ title, short_url, original_url, tags }) => {
    const { utm_source = '', utm_medium = '', utm_campaign = '' } = campaignOf(original_url);
    return [title, short_url, original_url, utm_source, utm_medium, utm_campaign, tags.join(', ')];
  });
  const cell = (text: string): string => {
    const safe = text.replace(/^(?=\s*[=+\-@])/, "'");
    return safe.includes(separator) || /["\r\n]/.test(safe)
      ? `"${safe.replaceAll('"', '""')}"`
      : safe;
  };
  return [HEADINGS, ...rows].map((row) => `${row.map(cell).join(separator)}\r\n`).join('');
}

/** Each link's QR code in both formats. They are numbered, as some systems take `a` and `A` for one name. */
export async function zipOf(
  links: Link[],
  pathOf: (link: Link, format: string) => string,
  onProgress: (done: number) => void,
): Promise<Blob> {
  const files: Record<string, Uint8Array> = {};
  for (const [at, link] of links.entries()) {
    onProgress(at);
    const number = String(at + 1).padStart(String(links.length).length, '0');
    const name = fileNameOf(
      [number, link.short_code, Array.from(link.title).slice(0, 50).join('')].join(' ').trim(),
    );
    for (const format of ['svg', 'png'])
      files[`${format}/${name}.${format}`] = new Uint8Array(
        await (await fetchFile(pathOf(link, format))).arrayBuffer(),
      );
  }
  return new Blob([zipSync(files, { level: 1 })], { type: 'application/zip' });
}
