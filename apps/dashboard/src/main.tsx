import './styles/index.css';
import { Checkbox, createTheme, InputWrapper, MantineProvider, Paper } from '@mantine/core';
import { Notifications } from '@mantine/notifications';
import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { HashRouter } from 'react-router';
import { queries } from './api/queries';
import { returnToRoute, takeKey } from './api/session';
import { App } from './shell/App';

const theme = createTheme({
  primaryColor: 'indigo',
  primaryShade: 8,
  defaultRadius: 'md',
  fontFamily: 'system-ui, sans-serif',
  headings: { fontFamily: 'system-ui, sans-serif' },
  respectReducedMotion: true,
  components: {
    Checkbox: Checkbox.extend({ defaultProps: { radius: 'sm' } }),
    InputWrapper: InputWrapper.extend({ defaultProps: { withAsterisk: false } }),
    Paper: Paper.extend({ classNames: { root: 'card' } }),
  },
});

const nonce = document.querySelector<HTMLElement>('meta[property=csp-nonce]')?.nonce ?? '';
takeKey();
returnToRoute();

createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <MantineProvider theme={theme} defaultColorScheme="auto" getStyleNonce={() => nonce}>
      <Notifications position="top-center" />
      <QueryClientProvider client={queries}>
        {/* With no transitions, a key that is pressed after a shortcut finds the new page. */}
        <HashRouter useTransitions={false}>
          <App />
        </HashRouter>
      </QueryClientProvider>
    </MantineProvider>
  </StrictMode>,
);
