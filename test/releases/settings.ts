export const BASE_URL = 'https://s.example';
export const SETTINGS = { BASE_URL, TRUST_PROXY: '127.0.0.1', RATE_LIMIT: '0' };
