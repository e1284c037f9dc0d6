import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';

/** SHA-256. Web Crypto is ten times faster than a script, but a page on plain HTTP has none. */
export async function digest(bytes: Uint8Array): Promise<Uint8Array> {
  if (!crypto.subtle) return sha256(bytes);
  return new Uint8Array(await crypto.subtle.digest('SHA-256', bytes as Uint8Array<ArrayBuffer>));
}

/** Tells a user's code from another version of it. */
export const codeFingerprint = (source: Uint8Array): string =>
  bytesToHex(sha256(source)).slice(0, 16);
