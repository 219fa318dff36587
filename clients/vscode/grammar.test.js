// Runs the grammar in the engine that VS Code uses.
const assert = require("node:assert");
const fs = require("node:fs");
const test = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const registry = new textmate.Registry({
  onigLib: oniguruma
    .loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")))
    .then(() => oniguruma),
  loadGrammar: async () => require("./zap.tmLanguage.json"),
});

// In each line, the character after ‸ must have the scope beside it.
for (const [marked, scope] of [
  ["def ‸empty?(x) do", "entity.name.function"],
  ["x ::‸i64", "support.type"],
  ["{‸:ok, 1}", "constant.language.symbol"],
  [":stop‸!", "constant.language.symbol"],
  ["0xFF‸_FF", "constant.numeric"],
  ["range.‸end", "source"],
  ["%Range{‸end: 1}", "variable.other.property"],
  ["‸type = 1", "source"],
  ["‸type Id = i64", "storage.type"],
  ['"a ‸# b"', "string.quoted.double"],
  ['"#{f({1}, "}")} ‸b"', "string.quoted.double"],
  ['"#{{1} ‸== x}"', "keyword.operator"],
  ["  # zap> total([‸1])", "constant.numeric"],
  ["  # ‸zap> total([1])", "comment.line.number-sign"],
  ['"a" ‸# b', "comment.line.number-sign"],
  ["map(xs, ‸fn x -> x end)", "keyword.control"],
  ["map(xs, ‸fn", "keyword.control"],
  ["‸fn = 1", "source"],
  ["‸for {a, b} <- pairs do", "keyword.control"],
  ["‸for - 1", "source"],
  ["x not ‸in 1..3", "keyword.operator.wordlike"],
  ["x = ‸in + 1", "source"],
  ["1‸..3", "keyword.operator"],
  ["& ‸&1.name", "variable.language"],
  ["f(x)‸?", "keyword.operator"],
  ['[?", ‸1]', "constant.numeric"],
  ["[?#, ‸1]", "constant.numeric"],
  ['~S"‸#{x}"', "string.quoted.other.raw"],
  ['~S"\\" ‸<> x', "keyword.operator"],
  ["x = ‸<<1>>", "punctuation.section.bytes"],
  ["<<n :: u16-‸little, rest :: bytes>>", "support.type"],
  ["<<n :: u16-little, rest :: ‸bytes>>", "support.type"],
  ["‸bytes = 1", "source"],
  ["map(xs, ‸fn <<x>> -> x end)", "keyword.control"],
  ['~r/"‸#\\/+/i', "string.regexp"],
  ['~r/"#\\/+/i ‸== x', "keyword.operator"],
  ["‸@limit 100", "variable.other.constant"],
  ["‸pure def f() do", "storage.modifier"],
  ['‸pure extern "cbrt" def f()', "storage.modifier"],
  ['pure ‸extern "cbrt" def f()', "storage.modifier"],
  ["‸export def f() do", "storage.modifier"],
  ["‸export = 1", "source"],
  ["‸use Logger", "storage.modifier"],
  ["‸defprotocol Shape do", "storage.type"],
  ["  ‸defimpl Shape, for: [a] do", "storage.type"],
  ["defimpl Shape, ‸for: [a] do", "variable.other.property"],
  ["‸defimpl = 1", "source"],
  ["‸derive Ordered", "storage.modifier"],
  ["‸derive(3)", "entity.name.function.call"],
  ["def f(x :: a) ‸where a: Add do", "keyword.control"],
  ["defprotocol Solid ‸where Self: Shape do", "keyword.control"],
  ["‸where :: i64", "source"],
]) {
  test(marked, async () => {
    const grammar = await registry.loadGrammar("source.zap");
    const { tokens } = grammar.tokenizeLine(marked.replace("‸", ""), textmate.INITIAL);
    assert.equal(tokens.find((token) => token.endIndex > marked.indexOf("‸")).scopes.at(-1), `${scope}.zap`);
  });
}
