import type { Link } from '../api/types';
import { formatNumber, formatTime } from '../parts/format';
import { campaignOf } from './utm';

/** Only the settings that are set. */
export function Settings({ link }: { link: Link }) {
  const { max_visits, redirect_status } = link;
  const settings = Object.entries({
    'Also at': link.aliases.map((alias) => `/${alias}`).join(', '),
    Campaign: Object.values(campaignOf(link.original_url)).join(' / '),
    Start: link.starts_at && formatTime(link.starts_at),
    End: link.expires_at && formatTime(link.expires_at),
    Limit:
      max_visits !== null && `${formatNumber(link.clicks)} of ${formatNumber(max_visits)} used`,
    Password: link.has_password && 'Visitors need it',
    'Asks first': link.confirm && 'Visitors press a button',
    Redirect:
      redirect_status !== 302 &&
      `${redirect_status === 307 ? 'Temporary' : 'Permanent'} (${redirect_status})`,
    'A path after the code': link.forward_path && 'Passed on',
    'What follows a ?': link.forward_query && 'Passed on',
  }).filter(([, value]) => value);
  return (
    settings.length > 0 && (
      <dl className="settings">
        {settings.map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    )
  );
}
