// A program of its own, which the TRL folder runs under Node. It answers each JSON line with one, so
// that Python gets the same verdicts, feedback and sandbox as the run had here.
import { createInterface } from 'node:readline';
import { messageOf } from '../common/errors.ts';
import { loadChecker } from '../node/checker-file.ts';
import { checkFor, type MatchSettings } from '../tasks/checkers/match.ts';
import type { FeedbackMode } from '../tasks/task.ts';
import { type Attempt, chooseFeedback, type Noise } from '../train/batch/feedback.ts';

/** `checker` is the path of the user's own. */
type Judging = MatchSettings & { checker: string | null };

type Request =
  | { check: Omit<Attempt, 'verdict'>[]; judging: Judging }
  | { groups: Attempt[][]; mode: FeedbackMode; noise: Noise };

async function answer(line: string): Promise<unknown> {
  const request = JSON.parse(line) as Request;
  if ('groups' in request)
    return chooseFeedback(request.groups, request.mode, request.noise).flat();
  const { judging } = request;
  const check = judging.checker ? (await loadChecker(judging.checker)).check : checkFor(judging);
  return Promise.all(request.check.map(async ({ question, text }) => check(question, text)));
}

// What a user's checker prints must not be taken for a reply.
const send = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);

for await (const line of createInterface({ input: process.stdin })) {
  const reply = await answer(line).then(
    (result) => ({ result }),
    (error: unknown) => ({ error: messageOf(error) }),
  );
  send(`${JSON.stringify(reply)}\n`);
}
