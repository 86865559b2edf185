import { Checkbox } from '@mantine/core';
import { IconCornerDownRight, IconUsers } from '@tabler/icons-react';
import { Link as RouterLink } from 'react-router';
import type { Link } from '../api/types';
import { Actions, QUIET } from '../parts/Actions';
import type { Action } from '../parts/ActionsMenu';
import { Copy } from '../parts/Copy';
import { countOf, formatDate, shortLinkText, withoutScheme } from '../parts/format';
import { Sparkline } from './Sparkline';
import { Status } from './Status';

const MOST_TAGS = 3;

/** For a link with no title, where it leads says more than its code. */
export const nameOf = ({ title, original_url }: Link): string =>
  title.trim() || withoutScheme(original_url).replace(/^www\.|\/?([?#].*)?$/g, '');

interface Props {
  link: Link;
  trend: number[] | undefined;
  team: string | undefined;
  /** Left out for those who can change nothing. */
  tick?: { checked: boolean; disabled: boolean; onChange: () => void };
  menu: (Action | false)[];
}

export function LinkRow({ link, trend, team, tick, menu }: Props) {
  const hidden = link.tags.slice(MOST_TAGS);
  return (
    <li className="row link-row">
      {tick && <Checkbox className="tick" aria-label={`Select ${link.short_code}`} {...tick} />}
      <div className="names">
        <div className="line">
          <RouterLink to={`/links/${link.id}`} className="name one-line" title={nameOf(link)}>
            {nameOf(link)}
          </RouterLink>
          <span className="tags">
            {team && (
              <span className="tag one-line">
                <IconUsers role="img" title="Team" /> {team}
              </span>
            )}
            {link.tags.slice(0, MOST_TAGS).map((tag) => (
              <span key={tag} className="tag one-line">
                {tag}
              </span>
            ))}
            {hidden.length > 0 && (
              <span className="tag" title={hidden.join(', ')}>
                +{hidden.length}
              </span>
            )}
          </span>
        </div>
        <div className="line">
          <span className="short">
            <span className="host one-line">
              {shortLinkText(link.short_url).replace(/\/[^]*/, '')}
            </span>
            <span className="one-line">{shortLinkText(link.short_url).replace(/^[^/]*/, '')}</span>
          </span>
          <span className="destination one-line" title={link.original_url}>
            <IconCornerDownRight /> {withoutScheme(link.original_url)}
          </span>
        </div>
      </div>
      <div className="facts">
        <span className="owner">
          <span className="one-line">{link.owner?.username ?? 'No owner'}</span>
          <time dateTime={link.created_at}>{formatDate(link.created_at)}</time>
        </span>
        <Status link={link} />
        <span className="clicks number">
          <Sparkline clicks={trend} />
          {countOf(link.clicks, 'click')}
        </span>
      </div>
      <Actions name={link.short_code} more={menu}>
        <Copy text={link.short_url} {...QUIET} className="copy" />
      </Actions>
    </li>
  );
}
