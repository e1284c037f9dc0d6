// Decodes a fixed set of rows by replaying the dispatches of one token.
import { messageOf } from '../common/errors.ts';
import { scoped } from '../common/scope.ts';
import { relativeError } from './checks/probe.ts';
import type { Network, TrunkPass, TrunkRequest } from './network.ts';
import type { Runnable } from './runtime/session.ts';

/** The same work, but for the kernels that known shapes let the runtime choose. */
const TOLERANCE = 2e-4;

export class RecordedDecoding {
  private runs = 0;

  /** `session` is from `network.recordedSession`. */
  constructor(
    private readonly network: Network,
    private readonly session: Runnable & { release(): Promise<void> },
  ) {}

  /**
   * A replay repeats dispatches, and silently leaves out anything else that a kernel does, such as a
   * copy. So the first is compared with an ordinary pass, which can be repeated: it writes the same
   * place in the cache. After a fault the network takes ordinary passes, and says why.
   */
  async trunk(request: TrunkRequest): Promise<TrunkPass> {
    const { network, session } = this;
    if (network.whyNotRecorded) return network.trunk(request);
    const replay = (): Promise<TrunkPass> => network.trunk({ ...request, session });
    const run = ++this.runs;
    if (run > 2) return replay();
    const recorded = await replay().catch((error: unknown) => {
      network.whyNotRecorded = messageOf(error);
    });
    if (!recorded) return network.trunk(request);
    if (run === 1) return recorded;
    const ordinary = await network.trunk(request);
    const error = await scoped(async (own) => {
      const { backend } = network;
      const passes = [own(recorded), ordinary];
      const [actual, expected] = await Promise.all(
        passes.map(({ hidden }) => backend.download(hidden)),
      );
      return relativeError(actual, expected);
    });
    if (error > TOLERANCE) network.whyNotRecorded = 'A replay gives another result than a pass.';
    return ordinary;
  }

  release(): Promise<void> {
    return this.session.release();
  }
}
