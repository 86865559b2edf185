/* global document */
import { ShlinkApiClient } from '@shlinkio/shlink-js-sdk';
import { FetchHttpClient } from '@shlinkio/shlink-js-sdk/fetch';
import { ShlinkWebComponent } from '@shlinkio/shlink-web-component';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';

const { baseUrl, apiKey } = document.body.dataset;
const apiClient = new ShlinkApiClient(new FetchHttpClient(), { baseUrl, apiKey });
const { version } = await apiClient.health();
createRoot(document.querySelector('main')).render(
  createElement(ShlinkWebComponent, { apiClient, serverVersion: version }),
);
