import { z } from 'zod';
import { colorField, WHITE } from '../../../platform/colors';
import { flagParameter } from '../../../platform/input/fields';
import { wholeParameter } from '../../../platform/input/list';

export const qrQuery = z.object({
  format: z.enum(['svg', 'png'], 'must be svg or png').default('svg'),
  size: wholeParameter(64, 2048)
    .default(512)
    .describe('Width in pixels. A PNG that needs more to be read gets more'),
  track: flagParameter.default(false).describe('Marks the code, so that its clicks count as scans'),
});

/** Apart, as mistakes in the others have always been answered with 422. */
export const qrStyle = z.object({
  color: colorField.optional().describe("RRGGBB. By default the domain's, or black"),
  background: colorField.default(WHITE).describe('RRGGBB'),
  logo: flagParameter.default(false).describe("Puts the domain's logo in the middle"),
});

export type QrQuery = z.infer<typeof qrQuery>;
export type QrStyle = z.infer<typeof qrStyle>;
