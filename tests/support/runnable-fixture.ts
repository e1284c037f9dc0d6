import { readFolder } from '../hub/mock-hub.ts';
import { fixtureFolder } from './models.ts';

/** A fixture's files, with a tokenizer of single characters, so that it can be trained on a task. */
export function runnableFixture(name: string): Record<string, Buffer> {
  const ids = Array.from({ length: 72 }, (_, id) => [String.fromCharCode(48 + id), id]);
  const tokenizer = {
    added_tokens: [{ id: 1, content: '1', special: true }],
    model: { type: 'BPE', vocab: Object.fromEntries(ids), merges: [] },
    normalizer: null,
    pre_tokenizer: null,
    post_processor: null,
    decoder: { type: 'Fuse' },
  };
  // The fixtures have 64 positions.
  const template = '{{ messages[-1].content.upper().replace(" ", "")[-32:] }}';
  return {
    ...readFolder(fixtureFolder(name)),
    'tokenizer.json': Buffer.from(JSON.stringify(tokenizer)),
    'chat_template.jinja': Buffer.from(template),
  };
}
