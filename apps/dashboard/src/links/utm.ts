function partsOf(address: string) {
  const [, base = '', query = '', fragment = ''] = /^([^?#]*)\??([^#]*)(.*)$/s.exec(address) ?? [];
  return { base, pairs: query ? query.split('&') : [], fragment };
}

export function readParameter(address: string, name: string): string {
  return new URLSearchParams(partsOf(address).pairs.join('&')).get(name) ?? '';
}

/** Every other byte of the address stays as it is. An empty value removes the parameter. */
export function writeParameter(address: string, name: string, value: string): string {
  const { base, pairs, fragment } = partsOf(address);
  const at = pairs.findIndex((pair) => pair.split('=')[0] === name);
  const written = value ? [`${name}=${encodeURIComponent(value.toWellFormed())}`] : [];
  const query = (at < 0 ? [...pairs, ...written] : pairs.toSpliced(at, 1, ...written)).join('&');
  return base + (query && `?${query}`) + fragment;
}

export const UTM = ['utm_source', 'utm_medium', 'utm_campaign', 'utm_term', 'utm_content'] as const;
export type Campaign = Partial<Record<(typeof UTM)[number], string>>;

export function campaignOf(address: string): Campaign {
  return Object.fromEntries(
    UTM.map((name) => [name, readParameter(address, name)] as const).filter(([, value]) => value),
  );
}

/** Adds what the address lacks. Only the web has campaigns: `mailto:` and the like stay as they are. */
export function withCampaign(address: string, campaign: Campaign): string {
  return UTM.filter(
    (name) => /^https?:/i.test(address) && campaign[name] && !readParameter(address, name),
  ).reduce((result, name) => writeParameter(result, name, campaign[name] ?? ''), address);
}
