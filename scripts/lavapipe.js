// Mesa's lavapipe: a second Vulkan driver for the tests, which has subgroups as a real GPU does.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const PACKAGES = ['mesa-lavapipe=26.2.3', 'libvulkan-loader'];
const INSTALLERS = ['micromamba', 'mamba', 'conda'];
const PREFIX = fileURLToPath(new URL('../tools/build/lavapipe', import.meta.url));

/** @returns {string | undefined} */
function installedDriver() {
  const folder = join(PREFIX, 'share/vulkan/icd.d');
  const name = existsSync(folder) && readdirSync(folder).find((each) => each.startsWith('lvp_icd'));
  return name ? join(folder, name) : undefined;
}

/** @returns {void} */
function install() {
  console.error('Installing lavapipe from conda-forge…');
  const args = ['create', '--yes', '--quiet', '--prefix', PREFIX, '--channel', 'conda-forge'];
  // Standard output belongs to the command that follows.
  INSTALLERS.some(
    (name) => spawnSync(name, [...args, ...PACKAGES], { stdio: ['ignore', 2, 2] }).status === 0,
  );
}

/**
 * The variables under which a new process has lavapipe as its only driver. It is installed if need be.
 * @returns {Record<string, string>}
 */
export function lavapipeEnvironment() {
  if (process.env.LAVAPIPE_ICD) return { VK_DRIVER_FILES: process.env.LAVAPIPE_ICD };
  if (!installedDriver()) install();
  const driver = installedDriver();
  if (!driver) {
    throw new Error(
      'lavapipe could not be installed. Put micromamba or conda on PATH, or set LAVAPIPE_ICD to the lvp_icd file of your own Mesa.',
    );
  }
  const libraries = [join(PREFIX, 'lib'), process.env.LD_LIBRARY_PATH].filter(Boolean);
  return { VK_DRIVER_FILES: driver, LD_LIBRARY_PATH: libraries.join(delimiter) };
}
