import { FIELD_NAMES } from '../../../urls/url-fields';
import type { Headings } from '../columns';

/** These can keep visitors from a link, so every column that may mean one is read with care. */
export const RESTRICTING = [
  'starts_at',
  'expires_at',
  'max_visits',
  'confirm',
  'rules',
  'redirect_status',
] as const;

const READ_APART = [...RESTRICTING, 'is_active', 'archived', 'user_id', 'team_id', 'aliases'];

/** Each other field of a link has one cell, which is read by the type of its column. */
export const PLAIN_FIELDS = FIELD_NAMES.filter((name) => !READ_APART.includes(name));

const words = (list: string): string[] => list.trim().split(/\s+/);

export const UTM_FIELDS = words('utm_source utm_medium utm_campaign utm_term utm_content');

/** What a link is. `address` may be the short link or the destination, which its values settle. */
const PROPERTIES: Headings = {
  original_url:
    words(`originalurl longurl destinationurl destination targeturl target longlink originallink
    destinationlink redirecturl redirectto redirectsto fullurl desturl dest landingpage newurl tourl to zielurl ziel`),
  address: words(
    'url urls link links address website href source from sourceurl fromurl oldurl redirectfrom',
  ),
  short_code:
    words(`shortcode keyword slug code alias customslug customalias customcode customkeyword slashtag
    backhalf shortpath path key shortid shortname shorthash hash short vanity kürzel`),
  short_url: words(
    'shorturl shortlink bitlink shortenedurl shortenedlink tinyurl secureshorturl kurzlink kurzurl',
  ),
  aliases: words('customlink customlinks custombitlink custombitlinks customurl aliases'),
  domain: words(
    'domain domainname shortdomain host hostname domainfullname domainhostname domainhost',
  ),
  title: words('title titel description name comment comments'),
  tags: words('tags tag labels'),
  clicks:
    words(`visitssummarynonbots clicks visits hits engagements visitcount visitscount totalclicks clickcount
    clickscount totalvisits visitssummarytotal views`),
  bot_clicks: words('botclicks visitssummarybots'),
  created_at: words(
    'createdat created datecreated createdon createddate creationdate timestamp date',
  ),
  updated_at: words('updatedat updated modifiedat'),
  forward_query: words(
    'forwardquery redirectwithquery paramforwarding forwardparameters preservequerystring',
  ),
  forward_path: words('forwardpath subpathmatching'),
  keeps_path: words('preservepathsuffix'),
  ...Object.fromEntries(UTM_FIELDS.map((field) => [field, [field.replace('_', '')]])),
};

const flagOf = (states: string): RegExp =>
  new RegExp(`^(link|url)?(is|was|has)?(${states})(at|on|date|flag|reason)?$`);
const TIME = '(at|on|date|time|datetime|timestamp)?(utc)?$';

/**
 * What keeps visitors from a link. These are patterns, so as to catch names that nobody foresaw:
 * a wrong catch is reported and can be undone, where a miss would open a link to everyone.
 */
const RESTRICTIONS: Headings = {
  // An address for visitors who come too late or too early restricts nobody.
  fallback_url: [
    /(expir|limit|passw|disab).*(url|redirect|destination|link|contact|hint)$|^validat/,
  ],
  password: [
    /passw|passcode|passphrase|secret|^(is)?(pin|pincode|pwd|protected|accesscode|kennwort)$/,
  ],
  disabled: [
    flagOf(
      'disabled|inactive|deactivated|banned|ban|blocked|deleted|removed|trashed|paused|suspended|revoked|expired(?!at|on|date)|draft',
    ),
  ],
  expires_at: [
    /expir|ablauf|^ttl$|^deadline$|(valid|active|available|live|gültig)(until|to|till|through|thru|bis)/,
    new RegExp(`^(until|ends?|stops?)${TIME}`),
  ],
  starts_at: [
    /(valid|active|available|live|gültig)(since|from|after|ab)/,
    new RegExp(
      `^(starts?|begins?|activation|activates?|notbefore|scheduled|publish(?!$)|golive)${TIME}`,
    ),
  ],
  one_time: [/^(is)?(onetime|singleuse|burnafter)/],
  max_visits: [
    /^(max|maximum)(number)?(of)?(click|visit|hit|use|view|access|open|redirect)|(?<!de)limits?(clicks|visits)?$|(clicks?|visits?)(max|cap)$/,
  ],
  is_active: [/^(link|url)?(is)?(active|enabled|status|state|published|live|aktiv)$/],
  redirect_status: [/^(redirect(status|type|code|statuscode)|statuscode|httpstatus|httpcode)$/],
  confirm: ['confirm'],
  rules: ['rules'],
  restriction: [
    /unsafe|malicious|phishing|spam|flagged|quarantin|archived|privat|restrict|(allow|white|block|black|deny)list|allowed|blocked|disabled|banned|remaining|(requires?|needs?)(auth|login)|(auth|login)required|^(visibility|access|conditions|regex|isregex)$/,
  ],
};

/** A field that has no headings above goes by its own name. */
const BY_OWN_NAME = Object.fromEntries(
  PLAIN_FIELDS.filter((name) => !(name in PROPERTIES)).map((name) => [
    name,
    [name.replaceAll('_', '')],
  ]),
);

export const URL_HEADINGS: Headings = { ...PROPERTIES, ...BY_OWN_NAME, ...RESTRICTIONS };

/** Every column of these fields counts, and not only the likeliest. */
export const GATHERED = new Set([...Object.keys(RESTRICTIONS), 'aliases', 'permanent']);

export const IMPORTED_FIELDS = Object.keys(URL_HEADINGS).filter(
  (field) => !['address', 'fallback_url', 'keeps_path'].includes(field),
);
