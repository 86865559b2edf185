import { Box, Radio, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';

const ENCODINGS = Object.entries({
  'windows-1252': 'Western European',
  macintosh: 'Western European, from a Mac',
  'windows-1250': 'Central European',
  'iso-8859-2': 'Central European',
  'windows-1257': 'Baltic',
  'windows-1254': 'Turkish',
  'windows-1251': 'Cyrillic',
  'koi8-r': 'Cyrillic',
  'windows-1253': 'Greek',
  'windows-1255': 'Hebrew',
  'windows-1256': 'Arabic',
  shift_jis: 'Japanese',
  gb18030: 'Simplified Chinese',
  big5: 'Traditional Chinese',
  'euc-kr': 'Korean',
  'utf-16le': 'Unicode',
  'utf-16be': 'Unicode',
});
const SHOWN_ROWS = 3;
const BEYOND_ASCII = /\P{ASCII}/u;

/** The cells of the first rows that depend on the encoding, in each one that the file can have. */
async function samplesOf(file: File) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  // UTF-16 has a zero byte beside each plain letter.
  const wide = ['utf-16be', 'utf-16le'][bytes.subarray(0, 2).indexOf(0)];
  return ENCODINGS.flatMap(([encoding, region]) => {
    if (wide ? encoding !== wide : encoding.startsWith('utf-16')) return [];
    try {
      const lines = new TextDecoder(encoding, { fatal: true }).decode(bytes).split(/[\r\n]+/);
      const rows = lines
        .filter((line) => BEYOND_ASCII.test(line))
        .slice(0, SHOWN_ROWS)
        .map((line) => line.split(/[,;\t"]/).filter((cell) => BEYOND_ASCII.test(cell)))
        .map((cells) => cells.join(' · ').slice(0, 120));
      return { encoding, region, rows };
    } catch {
      return [];
    }
  });
}

export function Encodings({
  file,
  value,
  onChange,
}: {
  file: File;
  value: string | undefined;
  onChange: (encoding: string) => void;
}) {
  const { data: samples = [] } = useQuery({
    queryKey: ['encodings', file.name, file.size, file.lastModified],
    queryFn: () => samplesOf(file),
    staleTime: Infinity,
    gcTime: 0,
  });
  return (
    <Radio.Group
      label="Encoding"
      description="Choose the one in which your text is right."
      value={value ?? null}
      onChange={onChange}
    >
      <Box className="columns" mt="xs">
        {samples.map(({ encoding, region, rows }) => (
          <Radio
            key={encoding}
            value={encoding}
            label={`${region} (${encoding})`}
            description={rows.map((row, at) => (
              <Text
                key={at}
                component="span"
                display="block"
                size="xs"
                style={{ overflowWrap: 'anywhere' }}
              >
                {row}
              </Text>
            ))}
          />
        ))}
      </Box>
    </Radio.Group>
  );
}
