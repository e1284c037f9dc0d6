// WebGPU in Node, from Dawn. On Linux without a GPU, an installed Chromium lends its SwiftShader.
import { existsSync, realpathSync } from 'node:fs';
import { constants } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { InputError, messageOf } from '../common/errors.ts';
import { probeAdapter } from '../gpu/adapter.ts';

const DRIVER = 'vk_swiftshader_icd.json';
const LOADER = 'libvulkan.so.1';
const BROWSERS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const USUAL_FOLDERS = [
  '/usr/lib/chromium',
  '/usr/lib/chromium-browser',
  '/usr/lib64/chromium-browser',
  '/opt/google/chrome',
  '/snap/chromium/current/usr/lib/chromium-browser',
];
/** From <dlfcn.h>; Node does not list it. */
const RTLD_NODELETE = 0x1000;

function findSwiftShader(): string | undefined {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => BROWSERS.map((name) => join(folder, name)));
  const besideBrowsers = [process.env.CHROMIUM_PATH ?? '', ...onPath]
    .filter((path) => existsSync(path))
    .map((path) => dirname(realpathSync(path)));
  return [...besideBrowsers, ...USUAL_FOLDERS].find((folder) => existsSync(join(folder, DRIVER)));
}

/** Adds SwiftShader to the system's Vulkan drivers. Dawn still prefers a hardware adapter. */
function offerSwiftShader(): void {
  const folder = findSwiftShader();
  if (!folder) return;
  process.env.VK_ADD_DRIVER_FILES ??= join(folder, DRIVER);
  try {
    process.dlopen(
      { exports: {} },
      join(folder, LOADER),
      constants.dlopen.RTLD_NOW | RTLD_NODELETE,
    );
  } catch {
    // This always throws, as the library is no Node addon. But it stays loaded, so Dawn finds it by
    // name on systems that have no Vulkan loader of their own.
  }
}

async function openDawn(): Promise<GPU> {
  if (process.platform === 'linux') offerSwiftShader();
  const { create, globals } = await import('webgpu').catch((error) => {
    throw new InputError(`The webgpu package does not load on this system: ${messageOf(error)}`);
  });
  Object.assign(globalThis, globals);
  const gpu = create([]);
  const adapter = await probeAdapter(gpu);
  if (!adapter) {
    throw new InputError(
      'WebGPU found no adapter. Install a GPU driver, or Chromium for its software adapter (set CHROMIUM_PATH if it is not on PATH).',
    );
  }
  if (adapter.software)
    console.error(`No GPU found; using a software adapter: ${adapter.description}.`);
  return gpu;
}

/** Held for the life of the process: Dawn shuts down when its object is collected. */
let dawn: Promise<GPU> | undefined;

export function nodeGpu(): Promise<GPU> {
  return (dawn ??= openDawn());
}

/** Dawn refuses to read from shared memory, which the runtime's wasm heap is. */
function copyOutOfSharedMemory(): void {
  const { prototype } = GPUQueue;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is called with its queue
  const { writeBuffer } = prototype;
  prototype.writeBuffer = function (this: GPUQueue, buffer, offset, data, start = 0, size) {
    const isShared = data instanceof Uint8Array && data.buffer instanceof SharedArrayBuffer;
    const end = size === undefined ? undefined : start + size;
    if (isShared) return writeBuffer.call(this, buffer, offset, data.slice(start, end));
    return writeBuffer.call(this, buffer, offset, data as BufferSource, start, size);
  };
}

let offered: Promise<void> | undefined;

/** Makes Dawn `navigator.gpu`, where ONNX Runtime and the page's code look for it. */
export function offerGpuAsBrowsersDo(): Promise<void> {
  return (offered ??= nodeGpu().then((gpu) => {
    copyOutOfSharedMemory();
    // Node has a navigator from version 21 on.
    if (!('navigator' in globalThis))
      Object.assign(globalThis, { navigator: { userAgent: 'Node.js' } });
    Object.defineProperty(navigator, 'gpu', { get: () => gpu, configurable: true });
  }));
}
