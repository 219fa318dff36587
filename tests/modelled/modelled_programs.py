"""Seeded programs, each with the output that it must give. The forms, and what they mean, are in forms.txt."""

import re
import struct
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from random import Random
from textwrap import dedent, indent
from typing import NamedTuple

import modelled_values
from modelled_values import LEAF, NONE, OK, Bag, Hidden, Point, Vector, inspect

HERE = Path(__file__).parent
HOLE = re.compile(r"«(\w+):(\w+)(?:\|([^»]*))?»")
# No constant can run these. A call on a protocol's value counts as I/O.
RUN_TIME_ONLY = re.compile(r"Weight|Task\.async|Foreign")
BATCH = 100  # Programs to a script. Every other script uses tasks, which changes the whole runtime.
VOCABULARY = vars(modelled_values) | {"re": re, "struct": struct}
LONGEST_VALUE, LARGEST_NUMBER = 1500, 1 << 40
DIRECTIVES = "import Kit, only: [rank: 1]\nuse Kit, 3"
# One function, from the C library or in Zap.
FOREIGN = {
    True: "defmodule Foreign do\n  pure extern def labs(n :: i64) :: i64\nend\n",
    False: "defmodule Foreign do\n  def labs(n :: i64) :: i64 do\n    abs(n)\n  end\nend\n",
}
SIMPLE = {
    "Int": [("0", 0), ("1", 1), ("2", 2), ("6", 6), ("(-3)", -3), ("41", 41)],
    "Str": [('""', ""), ('"a"', "a"), ('"banana"', "banana"), ('"añb é"', "añb é")],
}
LITERALS = {
    "Bool": ("true", True),
    "Float": ("1.5", 1.5),
    "Byte": ("200", 200),
    "Short": ("-1234", -1234),
    "Single": ("2.75", 2.75),
    "Bytes": ("<<1, 255, 64>>", b"\x01\xff\x40"),
    "Ints": ("[4, -2, 6, 1]", [4, -2, 6, 1]),
    "Strs": ('["a", "cab", "a"]', ["a", "cab", "a"]),
    "Row": ("Vector.from_list([3, 8])", Vector([3, 8])),
    "Grid": ("Vector.from_list([Vector.duplicate(1, 2), Vector.duplicate(5, 1)])", Vector(map(Vector, [[1, 1], [5]]))),
    "Set": ("Set.from_list([6, 2])", {2, 6}),
    "Counts": ('%{"a" => 2, "banana" => 6}', {"a": 2, "banana": 6}),
    "Groups": ("%{0 => [3], 1 => []}", {0: [3], 1: []}),
    "Bags": ("%{0 => %Bag{items: Vector.duplicate(9, 1)}}", {0: Bag("bag", Vector([9]))}),
    "Bag": ('%Bag{name: "b", items: Vector.from_list([2])}', Bag("b", Vector([2]))),
    "Point": ("%Point{x: 2, y: -1}", Point(2, -1)),
    "Pair": ('{5, "ab"}', (5, "ab")),
    "State": ("{Vector.duplicate(0, 1), []}", (Vector([0]), [])),
    "Maybe": ("nil", None),
    "Outcome": ("{:ok, 12}", (OK, 12)),
    "Mixed": (":none", NONE),
    "Tree": (":leaf", LEAF),
    "Counter": ("Kit.counter()", (0, [])),
    "Fn": ("&(&1 - 1)", lambda n: n - 1),
    "Hidden": ("Weight(12)", Hidden(12)),
}


class Form(NamedTuple):
    text: str
    meaning: object
    needs_annotation: bool


class Code(NamedTuple):
    text: str
    run: object  # From the variables' values to its own.


class TooLarge(Exception):
    pass


def _read_forms():
    text, forms = (HERE / "forms.txt").read_text(), defaultdict(list)
    for kind, written, meaning in re.findall(r"^(\w+):(.*?)\n= ([^\n]*)", text, re.MULTILINE | re.DOTALL):
        written = dedent(written).strip()
        function = eval(f"lambda {', '.join(hole[0] for hole in HOLE.findall(written))}: ({meaning})", VOCABULARY)
        forms[kind].append(
            Form(written.removesuffix(" (bound)"), function, written.endswith(("(bound)", "end")) or "\n" in written)
        )
    return dict(re.findall(r"^type (\w+) (.*)", text, re.MULTILINE)), forms


TYPES, FORMS = _read_forms()


def _bounded(value):
    if len(inspect(value)) > LONGEST_VALUE or (isinstance(value, int) and abs(value) > LARGEST_NUMBER):
        raise TooLarge
    return value


class Generator:
    """A scope maps each variable's name to its type's."""

    def __init__(self, random, uses_tasks):
        self.forms = {kind: [f for f in FORMS[kind] if uses_tasks or "Task" not in f.text] for kind in FORMS}
        self.random, self.count, self.declarations, self.literals = random, 0, [], {}

    def fresh(self):
        self.count += 1
        return f"v{self.count}"

    def expression(self, kind, scope, depth):
        """One line, of exactly this type."""
        roll, forms = self.random.random(), [form for form in self.forms[kind] if not form.needs_annotation]
        if depth > 0 and roll < 0.12:
            return self.call(kind, scope, depth - 1)
        if depth > 0 and roll < 0.8 and forms:
            return self.fill(self.random.choice(forms), kind, scope, depth - 1)
        return self.leaf(kind, scope)

    def leaf(self, kind, scope):
        if (names := [name for name in scope if scope[name] == kind]) and self.random.random() < 0.9:
            name = self.random.choice(names[-2:])
            return Code(name, lambda values: values[name])
        text, value = self.random.choice(SIMPLE[kind]) if kind in SIMPLE else LITERALS[kind]
        if kind not in SIMPLE:
            if kind not in self.literals:
                self.literals[kind] = self.declare(kind, {}, Code(text, None))
            text = self.literals[kind]
        return Code(text, lambda _: value)

    def declare(self, kind, parameters, body):
        """Returns the text that uses it."""
        name = self.fresh()
        written = ", ".join(f"{parameter} :: {TYPES[each]}" for parameter, each in parameters.items())
        self.declarations.append(f"defp {name}({written}) :: {TYPES[kind]} do\n{indent(body.text, '  ')}\nend")
        is_pure = not any(RUN_TIME_ONLY.search(text) for text in self.declarations)
        if is_pure and kind not in ("Fn", "Hidden") and not parameters and self.random.random() < 0.3:
            self.declarations.append(f"@{name} :: {TYPES[kind]} = {name}()")
            return f"(@{name})"
        return f"{name}({', '.join(parameters)})"

    def call(self, kind, scope, depth):
        parameters = dict(self.random.sample(list(scope.items()), min(len(scope), self.random.randint(0, 3))))
        outer, self.literals = self.literals, {}
        body = self.block(kind, parameters, depth)
        self.literals = outer
        return Code(self.declare(kind, parameters, body), body.run)

    def block(self, kind, scope, depth):
        """It stands where its type is expected."""
        if depth > 0 and self.random.random() < 0.3:
            name, binding, scope = self.binding(scope, depth - 1)
            rest = self.block(kind, scope, depth - 1)
            return Code(f"{binding.text}\n{rest.text}", lambda values: rest.run(values | {name: binding.run(values)}))
        if depth > 0:
            forms = self.forms["T" if self.random.random() < 0.25 else kind]
            return self.fill(self.random.choice(forms), kind, scope, depth - 1)
        return self.leaf(kind, scope)

    def binding(self, scope, depth, makes_call=False):
        kinds = [*TYPES, *scope.values(), *scope.values(), "Int", "Grid", "Bags"]
        name, kind = self.fresh(), self.random.choice(kinds)
        value = self.call(kind, scope, depth) if makes_call else self.expression(kind, scope, depth)
        return name, Code(f"{name} :: {TYPES[kind]} = {value.text}", value.run), scope | {name: kind}

    def fill(self, form, kind, scope, depth):
        names, holes, lines = defaultdict(self.fresh), [], []

        def hole(found, margin):
            binders = dict(binder.split(":") for binder in (found[3] or "").split(",") if binder)
            inner, wanted = (
                scope | {names[x]: each for x, each in binders.items()},
                kind if found[2] == "T" else found[2],
            )
            code = (self.expression if margin is None else self.block)(wanted, inner, depth)
            holes.append((code, [names[x] for x in binders]))
            return code.text if margin is None else indent(code.text, margin).lstrip()

        for line in form.text.replace("«T»", TYPES[kind]).split("\n"):
            # A block's type may be narrower than asked, which only the whole form's own result may be.
            is_block = "\n" in form.text and HOLE.fullmatch(line.strip()) and not form.text.startswith("for ")
            margin = line[: line.index("«")] if is_block else None
            lines.append(
                HOLE.sub(
                    lambda found, margin=margin: hole(found, margin), re.sub(r"‹(\w+)›", lambda x: names[x[1]], line)
                )
            )

        def run(values):
            def argument(code, binders):
                return (lambda *given: code.run(values | dict(zip(binders, given)))) if binders else code.run(values)

            return _bounded(form.meaning(*(argument(*each) for each in holes)))

        return Code("\n".join(lines), run)

    def module(self, name):
        """Some values are printed and the rest are not, so that an update finds some shared and some unique."""
        scope, values, lines, printed = {}, {}, [], []
        for step in range(4):
            variable, binding, scope = self.binding(scope, 3 if step % 2 else 2, makes_call=step % 2)
            values[variable] = binding.run(values)
            lines.append(binding.text)
        *earlier, last = scope
        for variable in [*(each for each in earlier if self.random.random() < 0.6), last]:
            lines.append(f"println(inspect({variable}))")
            printed.append(inspect(values[variable]) + "\n")
        run = "def run() :: Nil do\n" + indent("\n".join(lines), "  ") + "\nend"
        body = indent("\n\n".join([DIRECTIVES, *self.declarations, run]), "  ")
        return f"defmodule {name} do\n{body}\nend\n", "".join(printed)


def program(seed):
    """The module `P<seed>`, and what its `run/0` prints."""
    random = Random(seed)
    while True:
        with suppress(TooLarge):
            return Generator(random, uses_tasks=seed // BATCH % 2).module(f"P{seed}")


def script(seeds, calls_c=False):
    """One script that runs many programs, since most of a small build is starting Zig. Each announces itself."""
    modules, outputs = zip(*map(program, seeds))
    calls = "".join(f'  println("P{seed}")\n  P{seed}.run()\n' for seed in seeds)
    source = "\n".join([(HERE / "prelude.zap").read_text(), FOREIGN[calls_c], *modules, f"def main() do\n{calls}end\n"])
    return source, "".join(f"P{seed}\n{output}" for seed, output in zip(seeds, outputs))
