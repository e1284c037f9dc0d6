// Parts for a recipe: another teacher, and a loss of one's own.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { readSafetensors, writeSafetensors } from '../../src/common/safetensors.ts';
import { loadModel } from '../../src/model/load/load.ts';
import { bundledFiles } from '../support/models.ts';

const BUNDLED = 'public/models/tiny-qwen3';
/** The embedding is tied to it. */
const EMBEDDING = 'lm_head.weight';
const EXTRA_LOGITS = 2;

/** The bundled model with some weights scaled, and with logits that the student lacks. */
function scaledFiles(scales) {
  const { metadata, tensors } = readSafetensors(readFileSync(`${BUNDLED}/model.safetensors`));
  for (const [name, scale] of Object.entries(scales)) {
    const { dims, bytes } = tensors.get(name);
    const values = new Float32Array(Uint8Array.from(bytes).buffer).map((value) => value * scale);
    tensors.set(name, { dims, bytes: new Uint8Array(values.buffer) });
  }
  const {
    dims: [rows, width],
    bytes,
  } = tensors.get(EMBEDDING);
  tensors.set(EMBEDDING, {
    dims: [rows + EXTRA_LOGITS, width],
    bytes: Buffer.concat([bytes, bytes.subarray(0, 4 * width * EXTRA_LOGITS)]),
  });
  const config = JSON.parse(readFileSync(`${BUNDLED}/config.json`, 'utf8'));
  return {
    'model.safetensors': writeSafetensors({ metadata, tensors }),
    'config.json': JSON.stringify({ ...config, vocab_size: rows + EXTRA_LOGITS }),
  };
}

export function scaledTeacher(scales) {
  const changed = scaledFiles(scales);
  const read = async (path) =>
    changed[path] ? new Blob([changed[path]]) : bundledFiles.read(path);
  return loadModel({ name: 'scaled', graphPath: 'model.safetensors', read }, { placement: 'cpu' });
}

export function scaledTeacherFolder(scales) {
  const folder = mkdtempSync(join(tmpdir(), 'teacher-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync(BUNDLED, folder, { recursive: true, filter: (path) => !path.endsWith('onnx') });
  for (const [name, bytes] of Object.entries(scaledFiles(scales)))
    writeFileSync(join(folder, name), bytes);
  return folder;
}

/** The squared Hellinger distance. */
export function hellinger({ student, target }) {
  const roots = student.map((log, i) => Math.exp((log + target[i]) / 2));
  return { loss: 1 - roots.reduce((a, b) => a + b), gradient: roots.map((root) => -root / 2) };
}
