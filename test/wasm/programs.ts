// Random programs, each written both in WGSL and in JavaScript, where it runs one invocation at a
// time. They use only operations that WGSL and IEEE 754 define to the bit.
import { MAIN } from "./kernel.js";

export const SLOTS = 6;
export const INPUTS = 16;
const FUNCTIONS = 3;

/** Joins pieces that are the same in both languages, or pairs of WGSL and JavaScript. */
const side = (piece, language) => (Array.isArray(piece) ? piece[language] : piece);
const both = (parts, ...pieces) =>
  [0, 1].map((language) => String.raw(parts, ...pieces.map((piece) => side(piece, language))));
const joined = (pieces) =>
  [0, 1].map((language) => pieces.map((piece) => side(piece, language)).join("\n"));

export function randomProgram(random) {
  const below = (count) => Math.floor(random() * count);
  const oneOf = (options) => options[below(options.length)];
  let names = 0;

  function float(scope, depth) {
    const [whole, divisor] = [integer(scope, depth), 1 + below(9)];
    const first = [`f32(${whole[0]})`, `Math.fround(${whole[1]})`];
    const operator = oneOf(["+", "-", "*", "/"]);
    return [
      `(${first[0]} ${operator} ${divisor}.3)`,
      `Math.fround(${first[1]} ${operator} Math.fround(${divisor}.3))`,
    ];
  }

  function integer(scope, depth) {
    const part = () => integer(scope, depth - 1);
    const leaves = [
      () => [`${below(2) * below(9)}`].flatMap((digit) => [`${digit}i`, digit]),
      () => both`state.slots[${below(SLOTS)}]`,
      () => both`${oneOf([...scope.readable, ...scope.writable])}`,
      () => both`given[${below(INPUTS)}]`,
      () => both`marks[index * ${SLOTS} + ${below(SLOTS)}]`,
    ];
    if (depth <= 0) return oneOf(leaves)();
    const [[a, x], [b, y], small] = [part(), part(), 1 + below(7)];
    const operator = oneOf(["+", "-", "^", "&", "|"]);
    return oneOf([
      ...leaves,
      () => [`(${a} ${operator} ${b})`, `((${x} ${operator} ${y}) | 0)`],
      () => [`(${a} * ${b})`, `Math.imul(${x}, ${y})`],
      () => [
        `(${a} / ${small} + ${b} % ${small})`,
        `(((${x} / ${small} | 0) + ${y} % ${small}) | 0)`,
      ],
      () => [`(${a} >> u32(${b} & 7))`, `(${x} >> (${y} & 7))`],
      () => [
        `i32((u32(${a}) + ${small}u + (u32(${b}) + 2u)) >> 1u)`,
        `((${x} + ${small} + ${y} + 2) >>> 1)`,
      ],
      () => [`max(${a}, -${b})`, `Math.max(${x}, -${y} | 0)`],
      () => [`given[u32(${a} & 7) + ${small}u]`, `given[(${x} & 7) + ${small}]`],
      () => {
        const [test, value] = [condition(scope, depth - 1), float(scope, 0)];
        return [
          `select(${a}, i32(clamp(${value[0]}, -1e6, 1e6)), ${test[0]})`,
          `(${test[1]} ? Math.min(Math.max(${value[1]}, -1e6), 1e6) | 0 : ${x})`,
        ];
      },
    ])();
  }

  function condition(scope, depth) {
    if (depth > 0 && below(3) === 0)
      return both`(${condition(scope, depth - 1)} ${oneOf(["&&", "||"])} !${condition(scope, depth - 1)})`;
    const comparison = oneOf(["<", "<=", ">", ">=", "==", "!="]);
    return both`((${integer(scope, depth)} & 3) ${comparison} (${integer(scope, 0)} & 3))`;
  }

  function call(scope) {
    return both`function${below(scope.callable)}(${scope.state}, ${integer(scope, 1)}, index)`;
  }

  function statement(scope, depth) {
    const target = () => oneOf([`state.slots[${below(SLOTS)}]`, ...scope.writable]);
    const options = [
      () => both`${target()} = ${integer(scope, 2)};`,
      () => both`${target()} = ${integer(scope, 0)};`,
      () => both`marks[index * ${SLOTS} + ${below(SLOTS)}] = ${integer(scope, 1)};`,
      () => {
        const [[a, x], at] = [integer(scope, 1), below(SLOTS)];
        return [
          `atomicMax(&highest[${at}], u32(${a}));`,
          `highest[${at}] = Math.max(highest[${at}], ${x} >>> 0);`,
        ];
      },
      () => {
        const [name, value] = [`local${names++}`, integer(scope, 1)];
        scope.writable = [...scope.writable, name];
        return both`${["var", "let"]} ${name} = ${value};`;
      },
    ];
    if (scope.callable > 0) {
      options.push(
        () => both`${target()} = ${call(scope)};`,
        () => both`if (${condition(scope, 0)} && ${call(scope)} > 0) { ${target()} = 1; }`,
      );
    }
    if (depth === 0) return oneOf(options)();
    const inner = (changes) => block({ ...scope, ...changes }, depth - 1);
    options.push(
      () => both`if ${condition(scope, 1)} { ${inner()} }`,
      () => both`if ${condition(scope, 1)} { ${inner()} } else { ${inner()} }`,
      () =>
        both`if ${condition(scope, 0)} { ${inner()} } else if ${condition(scope, 0)} { ${inner()} }`,
      () => {
        const [turn, count] = [`turn${names++}`, `count${names++}`];
        const body = inner({ readable: [...scope.readable, turn], mayReturn: false });
        return both`let ${count} = ${integer(scope, 0)} & 3;
          for (${["var", "let"]} ${turn} = 0; ${turn} < ${count}; ${turn}++) { ${body} }`;
      },
    );
    if (scope.mayReturn)
      options.push(
        () => both`if ${condition(scope, 1)} { ${inner()} return ${integer(scope, 1)}; }`,
      );
    return oneOf(options)();
  }

  function block(scope, depth) {
    return joined(Array.from({ length: 1 + below(3) }, () => statement(scope, depth)));
  }

  const functions = Array.from({ length: FUNCTIONS }, (_, callable) => {
    const scope = {
      readable: ["argument"],
      writable: [],
      state: "state",
      callable,
      mayReturn: true,
    };
    const header = [
      `fn function${callable}(state: ptr<function, State>, argument: i32, index: i32) -> i32`,
      `function function${callable}(state, argument, index)`,
    ];
    return both`${header} { ${block(scope, 2)} return ${integer(scope, 1)}; }`;
  });
  const scope = {
    readable: ["index"],
    writable: [],
    state: ["&state", "state"],
    callable: FUNCTIONS,
  };
  const body = joined([
    "state.slots[0] = index; state.slots[1] = given[index & 15];",
    block(scope, 3),
    block(scope, 2),
    ...Array.from(
      { length: SLOTS },
      (_, at) => `results[index * ${SLOTS} + ${at}] = state.slots[${at}];`,
    ),
  ]);
  const [shared, twins] = joined(functions);
  return {
    wgsl: `struct State { slots: array<i32, ${SLOTS}> }
      @group(0) @binding(0) var<storage, read> given: array<i32>;
      @group(0) @binding(1) var<storage, read_write> marks: array<i32>;
      @group(0) @binding(2) var<storage, read_write> results: array<i32>;
      @group(0) @binding(3) var<storage, read_write> highest: array<atomic<u32>>;
      ${shared}
      ${MAIN} { let index = i32(id.x); var state: State; ${body[0]} }`,
    javascript: new Function(
      "count",
      "{ given, marks, results, highest }",
      `${twins}
      for (let index = 0; index < count; index++) {
        const state = { slots: new Int32Array(${SLOTS}) }; ${body[1]}
      }`,
    ),
  };
}
