// Tells models apart by their content. Saved runs hold it, so how it is made must never change.
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { digest } from '../../common/digest.ts';
import type { Quantisation } from '../runtime/placement.ts';

export interface ModelIdentity {
  name: string;
  fingerprint: string;
  /** Set for a model that was built from safetensors. */
  quantisation?: Quantisation;
}

export function identityOf({ name, fingerprint, quantisation }: ModelIdentity): ModelIdentity {
  return { name, fingerprint, quantisation };
}

/** Web Crypto takes no stream, and copies what it is given. */
const PIECE_BYTES = 16 * 2 ** 20;

/** The SHA-256 of the SHA-256s of each file's 16 MB pieces, in order. */
export async function fingerprintOf(files: Blob[], signal?: AbortSignal): Promise<string> {
  const hash = sha256.create();
  for (const file of files) {
    for (let start = 0; start < file.size; start += PIECE_BYTES) {
      signal?.throwIfAborted();
      const piece = await file.slice(start, start + PIECE_BYTES).arrayBuffer();
      hash.update(await digest(new Uint8Array(piece)));
    }
  }
  return bytesToHex(hash.digest());
}
