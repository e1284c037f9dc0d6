// WGSL promises that `var sum: vec4f;` starts at zero each time it is reached. Compilers zero it only
// once if it is in a loop (Dawn, and wgpu's issue 9489), and ONNX Runtime's attention sums into such
// variables. tests/gpu/zeroed-variables.webgpu.test.ts fails when Dawn no longer does this.

const COMMENT_MARKS = /\/\*|\*\/|\/\/|[\n\v\f\r\u0085\u2028\u2029]/g;
const BRACES_AND_BARE_VARIABLES =
  /[{}]|(?<!\p{XID_Continue})var(?:\s*<\s*function\s*>\s*|\s+)\p{XID_Continue}+\s*:(?<type>[^=;{}]+);/gu;

/** The same length, with spaces for comments. Block comments nest. */
function withoutComments(code: string): string {
  let [result, depth, inLine] = ['', 0, false];
  for (const { 0: mark, index } of code.matchAll(COMMENT_MARKS)) {
    const wasComment = inLine || depth > 0;
    if (mark.length === 1) inLine = false;
    else if (mark === '//') inLine ||= depth === 0;
    else if (!inLine) depth = Math.max(0, depth + (mark === '/*' ? 1 : -1));
    const isComment = inLine || depth > 0;
    if (isComment && !wasComment) result += code.slice(result.length, index);
    if (wasComment && !isComment) result = result.padEnd(index + mark.length);
  }
  return inLine || depth > 0 ? result.padEnd(code.length) : result + code.slice(result.length);
}

/** Gives each variable of a function that has no initial value its zero. Lines keep their numbers. */
export function withZeroedVariables(code: string): string {
  let [result, copied, depth] = ['', 0, 0];
  for (const { 0: text, index, groups } of withoutComments(code).matchAll(
    BRACES_AND_BARE_VARIABLES,
  )) {
    if (!groups?.type) depth += text === '{' ? 1 : -1;
    // Outside a function it is a binding, which can have no value.
    else if (depth > 0) {
      const semicolon = index + text.length - 1;
      result += `${code.slice(copied, semicolon)} = ${groups.type.trim().replace(/\s+/g, ' ')}()`;
      copied = semicolon;
    }
  }
  return result + code.slice(copied);
}

/** For every shader that the device compiles from now on, whoever wrote it. */
export function zeroVariablesOn(device: GPUDevice): void {
  const create = device.createShaderModule.bind(device);
  device.createShaderModule = (descriptor) =>
    create({ ...descriptor, code: withZeroedVariables(descriptor.code) });
}
