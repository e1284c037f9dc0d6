import { expect, test } from 'vitest';
import { explained, InputError, lackOfMemory, withRemedies } from '../../src/common/errors.ts';

/** As ONNX Runtime's calls quote a fault, and as it then arrives from a worker: without its class. */
const relayed = (error) => new Error(`ONNX Runtime could not run it: ${explained(error).message}`);

test.each([
  new RangeError('Array buffer allocation failed'),
  new RangeError('WebAssembly.Memory(): could not allocate memory'),
  new Error('failed to call OrtRun(). ERROR_CODE: 6, ERROR_MESSAGE: std::bad_alloc'),
  new Error('Aborted(OOM)'),
  new Error('WebGPU out-of-memory error: No room.'),
  new Error(
    'The WebGPU device was lost (vkAllocateMemory failed with VK_ERROR_OUT_OF_DEVICE_MEMORY).',
  ),
  new Error('The WebGPU device was lost (CreateHeap failed with E_OUTOFMEMORY).'),
  31_415_920,
])('%s is a lack of memory, also once it has been passed on', (error) => {
  expect(explained(error)).toBeInstanceOf(InputError);
  expect(lackOfMemory(error)).toBe('likely');
  expect(lackOfMemory(relayed(error))).toBe('likely');
});

test.each([
  ['The WebGPU device was lost (unknown). Try again, or use the CPU.', 'possible'],
  ["Failed to execute 'mapAsync' on 'GPUBuffer': [Device] is lost.", 'possible'],
  ['The training worker stopped, perhaps for lack of memory.', 'possible'],
  ['There is no room in the URL.', null],
])('“%s” is %s', (message, lack) => {
  expect(lackOfMemory(relayed(new Error(message)))).toBe(lack);
});

test('the user’s own words are not taken for a lack of memory', () => {
  expect(lackOfMemory(new InputError('There is no column "out of memory".'))).toBeNull();
});

test('a caller’s remedies replace the general ones, and are added to no other fault', () => {
  expect(withRemedies(relayed(new Error('std::bad_alloc')), 'Try --quantise.')).toBe(
    'ONNX Runtime could not run it: There is most likely not enough memory (std::bad_alloc). Try --quantise.',
  );
  expect(withRemedies(new InputError('No such file.'), 'Try --quantise.')).toBe('No such file.');
});
