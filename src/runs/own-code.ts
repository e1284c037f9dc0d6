// The user's own code. A run keeps only its name and its hash, which can neither find nor run it.
import { InputError } from '../common/errors.ts';

const USES = { checker: 'judged by the checker', loss: 'trained with the loss' };

export type CodeKind = keyof typeof USES;
export const CODE_KINDS = Object.keys(USES) as CodeKind[];

export type CodeIdentities = Partial<Record<CodeKind, { name: string; fingerprint: string }>>;
/** The code that a run has been given. */
export type OwnCode = { [Kind in CodeKind]?: { identity: CodeIdentities[Kind] } };

/**
 * Throws an InputError unless a run that goes on has the same kinds of code as before. The code may
 * have been mended, and a note is returned for each that differs. `remedy` says how to give one.
 */
export function checkCodeToResume(
  before: CodeIdentities,
  given: OwnCode,
  remedy: (kind: CodeKind) => string,
): string[] {
  return CODE_KINDS.flatMap((kind) => {
    const [then, now] = [before[kind], given[kind]?.identity];
    if (then && !now) {
      throw new InputError(
        `This run was ${USES[kind]} ${JSON.stringify(then.name)}, and a run file holds no code. ${remedy(kind)}`,
      );
    }
    if (now && !then) {
      throw new InputError(
        `--${kind} cannot be added when a run is resumed: this one began without.`,
      );
    }
    const isSame = then?.fingerprint === now?.fingerprint;
    return isSame ? [] : [`The ${kind} has changed since the run’s last step.`];
  });
}
