// Runs the grammar through the tokeniser that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { OnigScanner, OnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, Registry, parseRawGrammar } from "vscode-textmate";

const file = "syntaxes/vfun.tmLanguage.json";
const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner: (patterns) => new OnigScanner(patterns),
    createOnigString: (text) => new OnigString(text),
  })),
  loadGrammar: async () => parseRawGrammar(readFileSync(file, "utf8"), file),
});

/** Each token and its innermost scope; and whether nothing is left open at the end. */
async function tokenise(source: string): Promise<{ tokens: string[]; isClosed: boolean }> {
  const grammar = await registry.loadGrammar("source.vfun");
  assert(grammar);
  const tokens: string[] = [];
  let state = INITIAL;
  for (const line of source.split("\n")) {
    const result = grammar.tokenizeLine(line, state);
    state = result.ruleStack;
    tokens.push(...result.tokens.map((token) => `${line.slice(token.startIndex, token.endIndex)} ${token.scopes.at(-1)}`));
  }
  return { tokens, isClosed: state.depth === 1 };
}

for (const [source, expected] of [
  ["let rec twice f = f", "twice entity.name.function"],
  ["let value = 1", "value variable.other"],
  ["letter iffy empty?", "iffy variable.other"],
  ["a +// b", "// b comment.line.double-slash"],
  ["/// Text.", "/// Text. comment.line.documentation"],
  ["x' '\"' y", "'\"' string.quoted.single"],
  ["x' y' z", "y' variable.other"],
  ["r.'field", "'field variable.other.accessor"],
  ["r.name", "name variable.other.property"],
  ["f . name", "name variable.other"],
  ["Map.empty", "Map entity.name.namespace"],
  ["`Tag a `max` b", "`Tag variable.other.enummember.tag"],
  ["`Tag a `max` b", "`max` keyword.operator.infix"],
  ["[1..2.5e-3]", "2.5e-3 constant.numeric"],
  ['"a\\(f (if "b\\n")) c"', "if keyword.control"],
  ['"a\\(f (if "b\\n")) c"', " c string.quoted.double"],
  ['"a\nb // c"', "b // c string.quoted.double"],
  ["type trait Sized a", "trait storage.modifier"],
  ['import "a" as A', "as keyword.control.import"],
]) {
  test(`${source} has ${expected}`, async () => {
    const { tokens } = await tokenise(source);
    assert(tokens.includes(`${expected}.vfun`), tokens.join("\n"));
  });
}

test("the standard library has nothing illegal or unclosed", async () => {
  const folder = "../../stdlib/std";
  for (const name of readdirSync(folder).filter((name) => name.endsWith(".v"))) {
    const { tokens, isClosed } = await tokenise(readFileSync(`${folder}/${name}`, "utf8"));
    assert(isClosed && !tokens.some((token) => token.includes("invalid.illegal")), name);
  }
});
