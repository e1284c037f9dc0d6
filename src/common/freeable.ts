// Bytes that can be freed at once. The collector can be minutes late, and a model's file would stay
// in memory beside a whole step.

const PIECE_BYTES = 16 * 2 ** 20;

/** Not `blob.arrayBuffer()`, whose memory Chromium keeps until a collection, even once detached. */
export async function readFreeable(blob: Blob): Promise<Uint8Array> {
  const bytes = new Uint8Array(blob.size);
  for (let start = 0; start < blob.size; start += PIECE_BYTES) {
    bytes.set(new Uint8Array(await blob.slice(start, start + PIECE_BYTES).arrayBuffer()), start);
  }
  return bytes;
}

/** Empties every view of the same buffer. Node 20 cannot, and leaves it to the collector. */
export function free({ buffer }: Uint8Array): void {
  const detachable = buffer as { transfer?(length: number): unknown };
  if (buffer.byteLength > 0) detachable.transfer?.(0);
}
