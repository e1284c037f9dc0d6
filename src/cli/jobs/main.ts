// The entry point of a forked job's process.
import { explained, InputError, messageOf } from '../../common/errors.ts';
import { openModel } from '../../node/open-model.ts';
import { optimiseOnlyHotWasm } from '../../node/wasm-tiering.ts';
import { contextKey, contextOf } from '../../runs/identity.ts';
import { openCode } from '../input/open-run.ts';
import type { JobReply, JobRequest, JobSetup } from './forked-job.ts';
import { type Job, localJob } from './job.ts';

let job: Job | undefined;

function reply(message: JobReply): void {
  process.send?.(message);
}

async function open({ config, data, code, contextKey: expected }: JobSetup): Promise<Job> {
  const opened = { ...(await openCode(config, code)), model: await openModel(config), data };
  if (contextKey(await contextOf(opened)) !== expected) {
    throw new InputError(
      'A job found another model, checker, loss or device than the command began with. Run the command again.',
    );
  }
  reply({ kind: 'loaded' });
  return localJob(opened);
}

async function serve({ setup, config }: JobRequest): Promise<void> {
  try {
    if (setup) job = await open(setup);
    if (!job) throw new Error('A job was given a run before its model.');
    await job.train(config, reply);
    reply({ kind: 'done' });
  } catch (thrown) {
    const error = explained(thrown);
    const stack = error instanceof Error ? error.stack : undefined;
    const isInputError = error instanceof InputError;
    reply({ kind: 'failed', message: messageOf(error), stack, isInputError });
  }
}

optimiseOnlyHotWasm();
process.on('message', (request: JobRequest) => void serve(request));
// The command has ended, perhaps by a signal.
process.on('disconnect', () => process.exit());
