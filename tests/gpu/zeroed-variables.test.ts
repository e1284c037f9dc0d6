import { expect, test } from 'vitest';
import { withZeroedVariables } from '../../src/gpu/zeroed-variables.ts';

const inFunction = (body) => `fn main() { loop { ${body} } }`;

test.each([
  ['var a: vec4f;', 'var a: vec4f = vec4f();'],
  ['var a : q_value_t ;', 'var a : q_value_t  = q_value_t();'],
  ['var a:array<vec4<f32>, N/2>;', 'var a:array<vec4<f32>, N/2> = array<vec4<f32>, N/2>();'],
  ['var<function> é: S;', 'var<function> é: S = S();'],
  ['for (var i: u32; i < 2; i++) {}', 'for (var i: u32 = u32(); i < 2; i++) {}'],
  ['var a: /* ; = */ f32 // }\n;', 'var a: /* ; = */ f32 // }\n = f32();'],
  [
    '/* } /* } */ } */ var a: f32; var b: i32;',
    '/* } /* } */ } */ var a: f32 = f32(); var b: i32 = i32();',
  ],
  ['// /* }}\nvar a: f32;', '// /* }}\nvar a: f32 = f32();'],
])('%j gets its zero', (given, expected) => {
  expect(withZeroedVariables(inFunction(given))).toBe(inFunction(expected));
});

test.each([
  inFunction('var a = 1; var b: f32 = 2; var c: vec2<f32>= vec2f(3); let variance: f32 = 1;'),
  inFunction('/* var a: f32; */ // var b: f32;\n'),
  'var<workgroup> tile: array<f32, 8>; var<private> row: u32;',
  'fn f() {} // {\n@group(0) @binding(0) var image: texture_2d<f32>;',
  'struct S { covar: f32, } @group(0) @binding(1) var filtering: sampler;',
])('%j stays as it is', (code) => {
  expect(withZeroedVariables(code)).toBe(code);
});
