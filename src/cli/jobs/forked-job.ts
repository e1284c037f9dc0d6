// A job in a process of its own. Not a thread: Dawn and the native runtime keep state for a whole
// process, and one that runs out of memory should not take the command with it.
import { fork } from 'node:child_process';
import { InputError } from '../../common/errors.ts';
import { inPackage } from '../../node/package-folders.ts';
import type { CodeKind } from '../../runs/own-code.ts';
import type { RunConfig } from '../../settings/config.ts';
import type { QuestionSets } from '../../tasks/questions.ts';
import type { Job, RunNews } from './job.ts';

export interface JobSetup {
  /** Says which models to load. */
  config: RunConfig;
  data?: QuestionSets;
  /** The files of the user's own code. */
  code: Partial<Record<CodeKind, string>>;
  /** What the job's own `contextKey` must come to. */
  contextKey: string;
}

/** The setup is the same in each, and is sent only with the first. */
export interface JobRequest {
  setup?: JobSetup;
  config: RunConfig;
}

export type JobReply =
  | RunNews
  | { kind: 'loaded' }
  | { kind: 'done' }
  | { kind: 'failed'; message: string; stack?: string; isInputError: boolean };

/** The process starts with the first run. */
export function forkedJob(setup: JobSetup): Job {
  let child: ReturnType<typeof fork> | undefined;
  let hear: (reply: JobReply | Error) => void;

  function start(): NonNullable<typeof child> {
    const started = fork(inPackage('dist/node/job.js'), {
      // Standard output is for the command's results.
      stdio: ['ignore', 2, 'pipe', 'ipc'],
      serialization: 'advanced',
    });
    // While it loads, it only repeats what the command has said of the model.
    let isLoaded = false;
    started.stderr?.on('data', (text: Buffer) => isLoaded && process.stderr.write(text));
    started.on('message', (reply: JobReply) => {
      if (reply.kind === 'loaded') isLoaded = true;
      hear(reply);
    });
    started.on('error', (error) => hear(error));
    started.on('exit', (code, signal) => {
      const cause = `A job’s process ended with ${signal ?? `code ${code}`}`;
      hear(new InputError(`${cause}, perhaps for lack of memory. Try fewer --jobs.`));
    });
    return started;
  }

  return {
    train: (config, onNews) =>
      new Promise((resolve, reject) => {
        hear = (reply) => {
          if (reply instanceof Error) reject(reply);
          else if (reply.kind === 'done') resolve();
          else if (reply.kind === 'failed') {
            const { message, stack, isInputError } = reply;
            reject(
              isInputError ? new InputError(message) : Object.assign(new Error(message), { stack }),
            );
          } else if (reply.kind !== 'loaded') onNews(reply);
        };
        const request: JobRequest = child ? { config } : { setup, config };
        (child ??= start()).send(request);
      }),
    close: () => void child?.kill(),
  };
}
