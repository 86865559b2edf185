import { strToU8, zipSync } from 'fflate';

const RELATION = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

export const escapeXml = (text: string): string =>
  text.replace(/[<>&"\r]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function relations(all: [type: string, target: string][]): string {
  const one = ([type, target]: [string, string], at: number): string =>
    `<Relationship Id="r${at}" Type="${RELATION}/${type}" Target="${escapeXml(target)}"${type === 'hyperlink' ? ' TargetMode="External"' : ''}/>`;
  return `<Relationships>${all.map(one).join('')}</Relationships>`;
}

interface Parts {
  /** The content of each `<si>`. */
  strings?: string[];
  /** Where the relations r0, r1 and so on of the first sheet lead. */
  links?: string[];
  properties?: string;
  /** In place of `xl`. */
  folder?: string;
}

/** An .xlsx file of these sheets' XML. Style 1 is a built-in date, 2 a custom one, and 3 five digits. */
export function workbookOf(
  sheets: string[],
  { strings = [], links = [], properties = '', folder }: Parts = {},
): Buffer {
  const parts: Record<string, string> = {
    'xl/workbook.xml': `<workbook xmlns:r="${RELATION}">${properties}<sheets>${sheets.map((_, at) => `<sheet name="S${at}" r:id="r${at}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations([
      ...sheets.map((_, at): [string, string] => ['worksheet', `worksheets/${at}.xml`]),
      ['sharedStrings', '/xl/sharedStrings.xml'],
      ['styles', 'styles.xml'],
    ]),
    'xl/sharedStrings.xml': `<sst>${strings.map((text) => `<si>${text}</si>`).join('')}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yyyy\\ hh:mm"/><numFmt numFmtId="165" formatCode="00000"/></numFmts>
      <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${[0, 14, 164, 165].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    'xl/worksheets/_rels/0.xml.rels': relations(links.map((target) => ['hyperlink', target])),
  };
  for (const [at, xml] of sheets.entries())
    parts[`xl/worksheets/${at}.xml`] = `<worksheet xmlns:r="${RELATION}">${xml}</worksheet>`;
  if (folder) parts['_rels/.rels'] = relations([['officeDocument', 'xl/workbook.xml']]);
  const moved = (text: string): string => (folder ? text.replaceAll('xl/', `${folder}/`) : text);
  return Buffer.from(
    zipSync(
      Object.fromEntries(
        Object.entries(parts).map(([name, xml]) => [
          moved(name),
          strToU8(folder ? moved(xml) : xml),
        ]),
      ),
    ),
  );
}

/** A row of text cells. */
export function textRow(...cells: string[]): string {
  return `<row>${cells.map((text) => `<c t="inlineStr"><is><t>${escapeXml(text)}</t></is></c>`).join('')}</row>`;
}
