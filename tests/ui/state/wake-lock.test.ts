import { afterEach, expect, test, vi } from 'vitest';
import { createStore } from 'zustand';

afterEach(() => vi.unstubAllGlobals());

const settled = () => new Promise((resolve) => setTimeout(resolve));

async function setUp() {
  const locks = [];
  const request = vi.fn(async () => {
    const lock = { released: false, release: async () => void (lock.released = true) };
    locks.push(lock);
    return lock;
  });
  const document = Object.assign(new EventTarget(), { hidden: false });
  vi.stubGlobal('document', document);
  vi.stubGlobal('navigator', { wakeLock: { request } });
  vi.resetModules();
  const { keepAwakeWhile } = await import('../../../src/ui/state/wake-lock.ts');
  const [run, sweep] = [0, 1].map(() => {
    const store = createStore(() => ({ isBusy: false }));
    keepAwakeWhile(store, ({ isBusy }) => isBusy);
    return (isBusy) => store.setState({ isBusy });
  });
  const setHidden = (hidden) => {
    if (hidden) for (const lock of locks) lock.released = true;
    document.hidden = hidden;
    document.dispatchEvent(new Event('visibilitychange'));
  };
  const held = () => settled().then(() => locks.filter(({ released }) => !released).length);
  return { run, sweep, request, setHidden, held };
}

test('one lock is held until the last piece of work ends', async () => {
  const { run, sweep, held } = await setUp();
  run(true);
  sweep(true);
  expect(await held()).toBe(1);
  run(false);
  expect(await held()).toBe(1);
  sweep(false);
  expect(await held()).toBe(0);
});

test('a tab that is shown again takes the lock again, if it is still at work', async () => {
  const { run, setHidden, held } = await setUp();
  run(true);
  await settled();
  setHidden(true);
  expect(await held()).toBe(0);
  setHidden(false);
  expect(await held()).toBe(1);
  setHidden(true);
  run(false);
  setHidden(false);
  expect(await held()).toBe(0);
});

test('a lock that is granted after the work has ended is released', async () => {
  const { run, request, held } = await setUp();
  const grant = request.getMockImplementation();
  request.mockImplementationOnce(() => (run(false), settled().then(grant)));
  run(true);
  await vi.waitUntil(() => request.mock.settledResults[0]?.type === 'fulfilled');
  expect(await held()).toBe(0);
});

test('a missing API or a refusal does no harm to later work', async () => {
  const { run, sweep, request, held } = await setUp();
  vi.stubGlobal('navigator', {});
  run(true);
  expect(await held()).toBe(0);
  vi.stubGlobal('navigator', { wakeLock: { request } });
  request.mockRejectedValueOnce(new DOMException('Low battery.', 'NotAllowedError'));
  sweep(true);
  expect(await held()).toBe(0);
  run(false);
  expect(await held()).toBe(1);
});
