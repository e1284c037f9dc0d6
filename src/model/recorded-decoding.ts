// Decodes a fixed set of rows by replaying the dispatches of one token.
import { lackOfMemory, messageOf } from '../common/errors.ts';
import { scoped } from '../common/scope.ts';
import { relativeError } from './checks/probe.ts';
import type { Network, TrunkPass, TrunkRequest } from './network.ts';
import type { RecordedSession } from './runtime/recorded-session.ts';

/** The same work, but for the kernels that known shapes let the runtime choose. */
const TOLERANCE = 2e-4;

export class RecordedDecoding {
  private hasRecorded = false;

  private constructor(
    private readonly network: Network,
    private readonly session: RecordedSession,
  ) {}

  /** Undefined where the network cannot record. */
  static of(network: Network, rows: number): RecordedDecoding | undefined {
    const session = network.recordedSession(rows);
    return session && new RecordedDecoding(network, session);
  }

  /** After a fault the network takes ordinary passes, and says why. */
  async trunk(request: TrunkRequest): Promise<TrunkPass> {
    const { network, session, hasRecorded } = this;
    const { recording } = network;
    if (recording.fault) return network.trunk(request);
    this.hasRecorded = true;
    const pass = await network.trunk({ ...request, session }).catch((error: unknown) => {
      if (hasRecorded || lackOfMemory(error)) throw error;
      recording.fault = messageOf(error);
    });
    if (!pass) return network.trunk(request);
    const isTrusted = !hasRecorded || recording.checkedRows.has(request.block.rows);
    return isTrusted ? pass : this.checked(pass, request);
  }

  release(): Promise<void> {
    return this.session.release();
  }

  /**
   * A replay repeats dispatches, and silently leaves out anything else that a kernel does, such as a
   * copy. Kernels are chosen by the number of rows, so the first replay of each number is compared
   * with an ordinary pass. That writes the same place in the cache again.
   */
  private checked(replayed: TrunkPass, request: TrunkRequest): Promise<TrunkPass> {
    const { network } = this;
    const { backend, recording } = network;
    return scoped(async (own) => {
      const actual = await backend.download(own(replayed).hidden);
      const ordinary = own(await network.trunk(request));
      if (relativeError(actual, await backend.download(ordinary.hidden)) <= TOLERANCE) {
        recording.checkedRows.add(request.block.rows);
      } else {
        recording.fault = 'A replay gives another result than an ordinary pass.';
      }
      // The replay's own where it is right, so that a result does not depend on when it was checked.
      const { hidden } = recording.fault ? ordinary : replayed;
      const copy = backend.gather(hidden, [{ offset: 0, length: hidden.length }]);
      return { ...ordinary, hidden: copy, release: () => copy.release() };
    });
  }
}
