export { ClientAddresses, inRanges } from './client-addresses';
export { Countries, isCountry } from './countries';
export { FloodDetector, MOST_VISITS_A_MINUTE } from './flood-detector';
export { checkedReferrer, DIRECT, referrerOf } from './referrer';
export { agentOf, BROWSER_NAMES, DEVICE_NAMES, SYSTEM_NAMES, UNKNOWN } from './user-agent';
export { Visitor } from './visitor';
export { BOT, BREAKDOWNS, readVisitorLine, UNKNOWN_VISITOR, visitorLine } from './visitor-line';
