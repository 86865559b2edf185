import {
  type Icon,
  IconArrowRight,
  IconBrandAndroid,
  IconBrandApple,
  IconBrandChrome,
  IconBrandEdge,
  IconBrandFirefox,
  IconBrandOpera,
  IconBrandSafari,
  IconBrandWindows,
  IconDeviceDesktop,
  IconDeviceMobile,
  IconDeviceTablet,
  IconDeviceTv,
  IconLink,
  IconQrcode,
  IconQuestionMark,
  IconWorld,
} from '@tabler/icons-react';
import * as flags from 'country-flag-icons/string/3x2';
import { createElement } from 'react';
import type { Name } from './dimensions';

const FLAGS = new Map<string, unknown>(Object.entries(flags));
const ICONS = new Map<string, Icon>(
  Object.entries({
    Desktop: IconDeviceDesktop,
    Phone: IconDeviceMobile,
    Tablet: IconDeviceTablet,
    TV: IconDeviceTv,
    Chrome: IconBrandChrome,
    Safari: IconBrandSafari,
    Firefox: IconBrandFirefox,
    Opera: IconBrandOpera,
    'Microsoft Edge': IconBrandEdge,
    Windows: IconBrandWindows,
    Android: IconBrandAndroid,
    iOS: IconBrandApple,
    macOS: IconBrandApple,
    'Chrome OS': IconBrandChrome,
    Direct: IconArrowRight,
    Unknown: IconQuestionMark,
    qr: IconQrcode,
    link: IconLink,
  }),
);

/** A flag or an icon. Sites get none of their own, as fetching one would tell them who is looking. */
export function NameSymbol({ dimension, name }: { dimension: Name; name: string }) {
  const flag = dimension === 'country' && FLAGS.get(name);
  if (typeof flag === 'string')
    return <img className="flag" alt="" src={`data:image/svg+xml,${encodeURIComponent(flag)}`} />;
  return (
    !dimension.startsWith('utm_') &&
    createElement(ICONS.get(name) ?? IconWorld, { 'aria-hidden': true })
  );
}
