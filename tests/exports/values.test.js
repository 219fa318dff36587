// Calls the package that is built from values.zap.
import assert from "node:assert/strict";
import { mock, test } from "node:test";

const zap = await import("./build/js/index.js");
const same = (call, value) => assert.deepEqual(call(value), value);
const scalars = [-128, 65535, Number.MAX_SAFE_INTEGER, 1.5, 0.25, true, null, "any", new Uint8Array([0, 255])];
const withScalar = (index, value) => () => zap.scalars(Object.assign([...scalars], { [index]: value }));

test("each type crosses both ways", () => {
  assert.equal(zap.add(2, -5), -3);
  same(zap.scalars, scalars);
  same(zap.collections, [["a", ""], new Map([[[1, 2], ["x"]], [[3, 4], []]]), new Set([5, 6])]);
  same(zap.json, new Map([["a", [1, 2.5, 1e300, null, false, "\ufeffé"]]]));
  same(zap.tree, ["node", "leaf", 1, ["node", "leaf", 2, "leaf"]]);
  const last = { value: "b", "last?": true, next: null };
  assert.deepEqual(zap.prepend("a", zap.prepend("b", null)), { value: "a", "last?": false, next: last });
  assert.deepEqual([zap.half(4), zap.half(3)], [["ok", 2], ["error", "odd"]]);
  assert.equal(zap.next_id(7), 8);
  assert.deepEqual(zap.squares([2, 3]), [4, 9]);
});

test("a constant's cells outlive the calls that return them", () => {
  const wanted = zap.prepend("x", zap.prepend("y", null));
  for (let round = 0; round < 3; round++) {
    assert.deepEqual(zap.chain(), wanted);
    zap.prepend("a", zap.prepend("b", zap.prepend("c", null))); // This would reuse a cell that had been freed.
  }
});

test("text", () => {
  assert.equal(zap.greet("a\0é😀"), "a\0é😀: 4 of 3");
  assert.equal(zap.greet("a\ud800"), "a\ufffd: 2 of 3");
  assert.equal(zap.greet("é".repeat(5e6)), `${"é".repeat(5e6)}: 5000000 of 3`);
});

test("a value is the first member of a union that it fits", () => {
  const values = [3, 300, 0.5, "auto", "other", [1, 2], [1, 2, 3], ["a"], { x: 1, y: 2 }, { x: 1, y: 2, z: 3 }, null];
  assert.equal(
    values.map((value) => zap.which(value)).join("; "),
    'u8 3; i64 300; 0.5; :auto; "other"; {1, 2}; [1, 2, 3]; ["a"]; %Point{x: 1.0, y: 2.0}; %Point3{x: 1.0, y: 2.0, z: 3.0}; nil',
  );
});

test("a wrong argument is a TypeError that says where", () => {
  const wrong = (call, message) => assert.throws(call, { name: "TypeError", message });
  wrong(() => zap.add(1), "add: right must be an integer, not undefined");
  wrong(() => zap.add("1", 2), 'add: left must be an integer, not "1"');
  for (const value of [1.5, NaN, Infinity, 1n, null, Symbol()]) wrong(() => zap.add(value, 2), /must be an integer/);
  wrong(withScalar(8, [1]), "scalars: all[8] must be Uint8Array, not an array of 1");
  wrong(() => zap.scalars([1]), /not an array of 1/);
  wrong(() => zap.prepend("a", { value: 1, "last?": true, next: null }), "prepend: rest.value must be string, not 1");
  wrong(() => zap.json(new Map([["a", [{}]]])), /^json: value.get\("a"\)\[0\] must be \w+, not an object$/);
  wrong(() => zap.tree("branch"), 'tree: value must be Tree, not "branch"');
  wrong(() => zap.none([1]), "none: items[0] must be never, not 1");
  const ring = [];
  ring.push(ring);
  wrong(() => zap.nested(ring), "nested: value holds itself");
});

test("an integer that either side cannot hold is a RangeError", () => {
  assert.throws(withScalar(0, 128), { name: "RangeError", message: "scalars: all[0] must be from -128 to 127, not 128" });
  assert.throws(withScalar(2, -1), RangeError);
  assert.throws(() => zap.add(2 ** 53, 0), RangeError);
  assert.throws(() => zap.add(Number.MAX_SAFE_INTEGER, 2), RangeError);
  assert.throws(() => zap.add(Number.MIN_SAFE_INTEGER, -1), RangeError);
});

test("deep and long values", () => {
  let deep = "leaf";
  for (let n = 0; n < 100_000; n++) deep = ["node", deep, n, "leaf"];
  let depth = 0;
  for (let rest = zap.tree(deep); rest !== "leaf"; rest = rest[1]) assert.equal(rest[2], 99_999 - depth++);
  assert.equal(depth, 100_000);
  same(zap.json, Array.from({ length: 100_000 }, (_, n) => n));
});

test("a panic is an Error, and later calls work", () => {
  const panics = (call, message) => {
    assert.throws(call, { name: "Error", message });
    assert.equal(zap.greet("x"), "x: 1 of 3");
  };
  panics(() => zap.divide("a", 0), /^panic: division by zero\n {2}at values.zap:\d+:\d+\n {2}from divide\/2 at /);
  panics(() => zap.depth(1e9), "panic: stack overflow");
  panics(() => zap.only_small(2), /^panic: no .*only_small/);
  panics(() => zap.stop(), /System.halt\(3\)/);
  assert.equal(zap.depth(1000), 1000);
});

test("output reaches the console, which may call again", () => {
  const lines = [];
  mock.method(console, "log", (line) => lines.push(`${line} ${zap.add(1, 1)}`));
  mock.method(console, "error", (line) => lines.push(line));
  const result = zap.say("%d é\nb");
  mock.restoreAll();
  assert.deepEqual([result, lines], [null, ["%d é 2", "b 2", "careful"]]);
});

test("names", () => {
  assert.deepEqual([zap.delete(1), zap.valid(""), zap.then_(), zap.add.name, zap.add.length], [true, false, 1, "add", 2]);
});

test("there are clocks and random numbers, but no files or environment", () => {
  const [slept, year, number, home, words, input, [outcome]] = zap.surroundings();
  assert.deepEqual([slept, year, home, words, input, outcome], [true, new Date().getUTCFullYear(), null, [], "", "error"]);
  assert.notEqual(number, zap.surroundings()[2]);
});

test("neither calls nor panics grow the memory", async () => {
  const used = async () => {
    for (let round = 0; round < 2; round++) await new Promise((resolve) => setTimeout(resolve, 10, gc()));
    return process.memoryUsage().external;
  };
  const work = (calls) => {
    for (let n = 0; n < calls; n++) n % 10 ? zap.greet("a name") : zap.prepend("a", zap.prepend("b", null));
  };
  const panic = () => assert.throws(() => zap.divide("x".repeat(10_000), 0));
  panic();
  work(100);
  const before = await used();
  work(1_000_000);
  assert.ok((await used()) - before < 100_000);
  for (let n = 0; n < 200; n++) panic();
  work(100);
  assert.ok((await used()) - before < 100_000);
});
