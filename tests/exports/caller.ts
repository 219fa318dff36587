// `tsc --strict` must accept this, and so must refuse each line that expects an error.
import * as zap from "./build/js/index.js";

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
function equal<A, B>(_: Equal<A, B>) {}

equal<typeof zap.add, (left: number, right: number) => number>(true);
equal<ReturnType<typeof zap.half>, ["ok", number] | ["error", "odd"]>(true);
equal<ReturnType<typeof zap.say>, null>(true);
equal<ReturnType<typeof zap.collections>, [string[], Map<[number, number], string[]>, Set<number>]>(true);
equal<ReturnType<typeof zap.scalars>, [number, number, number, number, number, boolean, null, string, Uint8Array]>(true);
equal<ReturnType<typeof zap.prepend>, zap.Node<string>>(true);
equal<zap.Node<string>["next"], zap.Node<string> | null>(true);
equal<typeof zap.delete, (n: number) => boolean>(true);

const tree: zap.Tree = zap.tree(["node", "leaf", 1, "leaf"]);
zap.nested([[], [[]]]);
zap.json(new Map([["a", [1, null]]]));
zap.which({ x: 1, y: 2 });
// @ts-expect-error
zap.tree(["node", tree, "1", tree]);
// @ts-expect-error
zap.nested([[1]]);
// @ts-expect-error
zap.which({ x: 1 });
// @ts-expect-error
zap.json(undefined);
