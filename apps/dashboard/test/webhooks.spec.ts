import { Webhook } from 'standardwebhooks';
import { openTab, startBrowser } from '../../../test/support/browser';
import { describeWith } from '../../../test/support/programs';
import { ALLOWED, hookOn, LONG_RULES } from '../../../test/support/receiver';
import { until } from '../../../test/support/resources';
import { startService } from '../../../test/support/service';

describeWith(['chromium'], 'the Webhooks page', () => {
  test('shows a stopped hook and what it lost, and resumes it', async () => {
    const [api, browser] = await Promise.all([
      startService({ ...ALLOWED, WEBHOOK_BACKLOG_MB: '1' }),
      startBrowser(),
    ]);
    const hook = await hookOn(api, ['link.updated']);
    hook.answer = () => 410;
    const change = async () =>
      api.patch(`/v2/urls/${(await api.createLink()).id}`, { rules: LONG_RULES });
    for (let n = 0; n < 3; n++) await change();
    await until(async () =>
      expect(await hook.state()).toMatchObject({ stopped: true, backlog_full: true }),
    );
    await change();
    await until(async () => (await hook.state()).dropped === 1);

    const tab = await openTab(browser, api);
    await tab.page.goto(`/#key=${api.key}`);
    await tab.page.getByRole('link', { name: 'Webhooks', exact: true }).click();
    await tab.see('Stopped, as the receiver answered 410');
    await tab.see('3 events waiting · 1 event given up');
    await tab.see('new ones are given up');
    await tab.inspect('stopped-webhook');

    // Too early: the page shows by itself that it has stopped again.
    const attempts = hook.deliveries.length;
    await tab.press(`Resume ${hook.url}`);
    await until(async () => hook.deliveries.length > attempts && (await hook.state()).stopped);
    await tab.see('Stopped, as the receiver answered 410');

    hook.answer = () => 204;
    await tab.press(`Resume ${hook.url}`);
    await tab.page.getByRole('button', { name: 'Resume' }).waitFor({ state: 'detached' });
    await until(() => hook.events().length === 3);
    await tab.see('0 events waiting');

    await tab.choose(hook.url, 'New secret');
    await tab.inspect('new-secret');
    await tab.press('Replace');
    await tab.copySecret();
    await change();
    const { text, headers } = await until(
      () => hook.events().length === 4 && hook.deliveries.at(-1),
    );
    expect(new Webhook(await tab.clipboard()).verify(text, headers).events).toHaveLength(1);
    expect(() => new Webhook(hook.secret).verify(text, headers)).toThrow('No matching signature');
    expect(tab.faults).toEqual([]);
  });
});
