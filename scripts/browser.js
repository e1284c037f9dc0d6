// Finds the Chromium that tests and benchmarks drive.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright';

const NAMES_ON_PATH = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

/** A headless Chromium then takes SwiftShader, even beside a GPU. */
const SOFTWARE_FLAGS = ['--enable-unsafe-webgpu'];
/** These leave out the experimental features, which users lack, and never fall back to SwiftShader. */
const HARDWARE_FLAGS = [
  '--enable-gpu',
  ...(process.platform === 'linux'
    ? ['--use-angle=vulkan', '--enable-features=Vulkan', '--disable-vulkan-surface']
    : []),
];

/** @returns {string | undefined} */
export function findChromium() {
  const chosen = process.env.CHROMIUM_PATH;
  if (chosen) {
    if (!existsSync(chosen)) throw new Error(`CHROMIUM_PATH is ${chosen}, which does not exist.`);
    return chosen;
  }
  const folders = (process.env.PATH ?? '').split(delimiter);
  return [
    ...NAMES_ON_PATH.flatMap((name) => folders.map((folder) => join(folder, name))),
    chromium.executablePath(),
  ].find((path) => existsSync(path));
}

/**
 * @param {{ webgpu: boolean }} features
 * @returns {import('playwright').LaunchOptions}
 */
export function chromiumLaunchOptions({ webgpu }) {
  const withAdapter = process.env.HARDWARE_GPU === '1' ? HARDWARE_FLAGS : SOFTWARE_FLAGS;
  const gpuFlags = webgpu ? withAdapter : ['--disable-gpu'];
  return { executablePath: findChromium(), args: [...gpuFlags, '--disable-quic'] };
}
