export type Logits = Float32Array | Float64Array;

/** The ids of the `topK` largest logits, in ascending order. Ties go to the lowest id. */
export function selectCandidates(logits: Logits, topK: number | null): number[] {
  const count = Math.min(topK ?? Infinity, logits.length);
  const entered: number[] = [];
  for (let id = 0; id < count; id++) entered.push(id);
  if (count === logits.length) return entered;

  // A min-heap, so that most of a long row costs one comparison with the root.
  const heap = new Float64Array(logits.subarray(0, count));
  for (let slot = (count >> 1) - 1; slot >= 0; slot--) sink(heap, slot, heap[slot]);
  for (let id = count; (id = nextAbove(logits, id, heap[0])) < logits.length; id++) {
    sink(heap, 0, logits[id]);
    entered.push(id);
  }
  const floor = heap[0];
  let ties = 0;
  for (const logit of heap) if (logit === floor) ties++;
  return entered.filter((id) => logits[id] > floor || (logits[id] === floor && ties-- > 0));
}

/** Most of a long row passes through the first loop alone, which engines compile well. */
function nextAbove(logits: Logits, start: number, floor: number): number {
  let id = start;
  for (; id < logits.length - 3; id += 4) {
    if (logits[id] > floor || logits[id + 1] > floor) break;
    if (logits[id + 2] > floor || logits[id + 3] > floor) break;
  }
  while (id < logits.length && !(logits[id] > floor)) id++;
  return id;
}

function sink(heap: Float64Array, slot: number, value: number): void {
  for (let child = 2 * slot + 1; child < heap.length; child = 2 * slot + 1) {
    if (child + 1 < heap.length && heap[child + 1] < heap[child]) child++;
    if (heap[child] >= value) break;
    heap[slot] = heap[child];
    slot = child;
  }
  heap[slot] = value;
}
