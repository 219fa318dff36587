"""A seeded generator of well-typed programs that end without a panic.

Every value is bound with its type written out, so the generator needs no inference of its own.
"""

from random import Random

from queries.types import build
from queries.types.display import show_type
from queries.types.graph import Kind, intern, reachable
from queries.types.relations import is_subtype

BOX = build.struct("Box")
LEAVES = [build.I64, build.STRING, build.BOOL, build.F64, build.NUMBERS["u8"], build.ANY_ATOM, build.NIL, BOX]
LEAVES += [build.I64, build.STRING, build.BYTES, build.atom("a"), build.atom("b")]
LITERALS = {
    build.I64: ["0", "1", "-7", "42", "9223372036854775807"],
    build.F64: ["0.0", "-1.5", "2.5e-7", "1.0e20"],
    build.NUMBERS["u8"]: ["0", "1", "255"],
    build.STRING: ['""', '"a"', '"hé\\n"'],
    build.BYTES: ["<<>>", "<<1, 255, 0>>", '<<"hé", 5 :: 3, 0 :: 13>>'],
    build.ANY_ATOM: [":a", ":b", ":c"],
    build.BOOL: ["true", "false"],
}
PRELUDE = """\
defmodule Box do
  defstruct do
    label :: String
    inner :: Box | nil = nil
  end
end

def choose(first :: Bool, left :: a, right :: a) :: a if first do
  left
end

def choose(_first :: Bool, _left :: a, right :: a) :: a do
  right
end

def or_else(value :: a | nil, default :: a) :: a do
  case value do
    nil ->
      default
    other ->
      other
  end
end

def twice(value :: a, f :: (a -> a)) :: a do
  f(f(value))
end
"""


def is_plain(type):
    return all(part.kind != Kind.FUNCTION for part in reachable(type))


def set_of(element):
    return intern(Kind.SET, "", (element,))


def vector_of(element):
    return intern(Kind.VECTOR, "", (element,))


class Generator:
    def __init__(self, seed):
        self.random = Random(seed)
        self.uses_tasks = seed % 4 == 2  # The others keep the runtime's single-threaded mode.
        self.lines = []
        self.indent = 0
        self.scope = []
        self.names = 0

    def program(self, sections=4):
        for section in range(sections):
            self.scope = []
            self.write(f"def section{section}() :: Nil do")
            self.indent = 1
            for _ in range(3):
                self.value(self.type(2), 3)
            for name, type in self.scope:
                self.write(f"println(inspect({self.through_a_task(name)}))")
                others = [other for other, alike in self.scope if alike is type and other != name]
                if others and is_plain(type):
                    self.write(f"println(inspect({{{name} == {others[0]}, compare({name}, {others[0]})}}))")
            self.indent = 0
            self.write("end")
        calls = [f"  section{section}()" for section in range(sections)]
        return "\n".join([PRELUDE, *self.lines, "def main() do", *calls, "end", ""])

    def through_a_task(self, name):
        return f"Task.await(Task.async(fn -> {name} end))" if self.uses_tasks else name

    def macro_program(self, sections=4):
        """Prints each result twice: as a macro computed it, and as the program does."""
        calls = []
        for section in range(sections):
            taken = self.type(2)
            source, function = self.function([], taken, 2), self.function([taken], self.type(2, functions=False), 3)
            computed = f"inspect({function}({source}()))"
            self.lines += [f"defmacro early{section}() :: AST do", f"  {computed}", "end"]
            calls += [f"  println(early{section}())", f"  println({computed})"]
        return "\n".join([PRELUDE, *self.lines, "def main() do", *calls, "end", ""])

    def type(self, depth, functions=True):
        def part(functions=functions):
            return self.type(depth - 1, functions)

        shapes = [
            lambda: self.random.choice(LEAVES),
            lambda: build.tuple_of([part(), part()]),
            lambda: build.tuple_of([build.atom("ok"), part()]),
            lambda: build.list_of(part()),
            lambda: build.union([part(False), part(False)]),
            lambda: build.union([part(False), part(False), build.NIL]),
            lambda: build.map_of(part(False), part()),
            lambda: self.random.choice([vector_of, set_of])(part(False)),
            lambda: build.function_of([part(False)], part()) if functions else part(),
        ]
        return self.random.choice(shapes if depth > 0 else shapes[:1])()

    def narrower(self, type):
        if type.kind == Kind.UNION:
            return build.union(map(self.narrower, self.random.sample(type.children, self.random.randint(1, 2))))
        if type.kind == Kind.FUNCTION:
            return build.function_of([build.union([type.children[0], build.NIL])], self.narrower(type.children[1]))
        if type.kind == Kind.TUPLE:
            return build.tuple_of(map(self.narrower, type.children))
        makers = {
            Kind.LIST: build.list_of,
            Kind.MAP: build.map_of,
            Kind.VECTOR: vector_of,
            Kind.SET: set_of,
        }
        return makers[type.kind](*map(self.narrower, type.children)) if type.kind in makers else type

    def write(self, line):
        self.lines.append("  " * self.indent + line)

    def fresh(self):
        self.names += 1
        return f"v{self.names}"

    def body(self, type, depth, *bound):
        outer = self.scope
        self.scope = [*outer, *bound]
        self.indent += 1
        self.write(self.value(type, depth))
        self.indent -= 1
        self.scope = outer

    def arm(self, head, type, depth, *bound):
        self.indent += 1
        self.write(f"{head} ->")
        self.body(type, depth, *bound)
        self.indent -= 1

    def value(self, type, depth):
        """Writes the statements that bind a variable of exactly this type, and returns its name."""
        known = [name for name, held in self.scope if is_subtype(held, type)]
        name = self.fresh()
        start = f"{name} :: {show_type(type)} = "
        if known and self.random.random() < (0.25 if depth > 0 else 0.7):
            chosen = self.random.choice(known)
            self.write(start + (f"dbg({chosen})" if name.endswith("7") else chosen))
        elif depth > 0 and self.random.random() < 0.6:
            forms = [self.branch, self.narrow, self.take_apart, self.generic, self.fall_back, self.steps]
            forms += [self.fold, self.loop, self.early_return, self.operator, self.short_form, self.both_sides]
            forms += [self.segments]
            self.random.choice(forms)(start, type, depth - 1)
        else:
            self.write(start + self.construct(type, depth - 1))
        self.scope.append((name, type))
        return name

    def function(self, parameters, result, depth):
        name, bound = self.fresh(), [(self.fresh(), type) for type in parameters]
        heads = ", ".join(f"{variable} :: {show_type(type)}" for variable, type in bound)
        self.write(f"def {name}({heads}) :: {show_type(result)} do")
        self.body(result, depth, *bound)
        self.write("end")
        return name

    def construct(self, type, depth):
        def made(wanted):
            return self.value(wanted, depth)

        parts, count = type.children, self.random.randrange(3)
        if type in LITERALS and (depth < 0 or type not in (build.I64, build.STRING, build.BYTES, build.BOOL)):
            return self.random.choice(LITERALS[type])
        if type is build.I64:
            return f"Math.wrapping_add({made(type)}, length({made(build.list_of(self.type(1)))}))"
        if type is build.STRING:
            return f'{made(type)} <> "#{{{made(build.union([build.I64, build.ANY_ATOM, build.NIL]))}}}"'
        if type is build.BYTES:
            segments = [
                lambda: f"{made(type)} :: bytes",
                lambda: made(build.NUMBERS["u8"]),
                lambda: f"{made(build.I64)} :: i64-little",
                lambda: f"{made(build.F64)} :: f64",
                lambda: f"1 :: 3, Bitwise.band({made(build.I64)}, 0x1FFF) :: 13",
            ]
            return f"<<{', '.join(self.random.choice(segments)() for _ in range(count + 1))}>> <> {made(type)}"
        if type is build.BOOL:
            compared = self.type(1, functions=False)
            return f"{made(compared)} == {made(compared)}"
        if type is BOX:
            inner = made(build.union([BOX, build.NIL])) if depth >= 0 else "nil"
            return f"%Box{{label: {made(build.STRING)}, inner: {inner}}}"
        if type.kind == Kind.UNION:
            return made(self.random.choice(parts))
        if type.kind == Kind.TUPLE:
            return f"{{{', '.join(map(made, parts))}}}"
        if type.kind == Kind.FUNCTION:
            return self.function(parts[:1], parts[1], depth)
        if type.kind == Kind.LIST and count and depth >= 0:
            return f"[{made(parts[0])} | {made(type)}]"
        if type.kind == Kind.LIST:
            return f"[{', '.join(made(parts[0]) for _ in range(count))}]"
        if type.kind == Kind.MAP and count and depth >= 0:
            change = f"put({{}}, {{}}, {made(parts[1])})" if count == 1 else "delete({}, {})"
            return "Map." + change.format(made(type), made(parts[0]))
        if type.kind == Kind.MAP:
            return f"%{{{', '.join(f'{made(parts[0])} => {made(parts[1])}' for _ in range(count))}}}"
        if type.kind in (Kind.VECTOR, Kind.SET):
            module, add = ("Set", "put") if type.kind == Kind.SET else ("Vector", "push")
            if count and depth >= 0:
                return f"{module}.{add}({made(type)}, {made(parts[0])})"
            return f"{module}.from_list({made(build.list_of(parts[0]))})"
        return show_type(type)

    def branch(self, start, type, depth):
        self.write(f"{start}if {self.value(build.BOOL, depth)} do")
        self.body(self.narrower(type), depth)
        self.write("else")
        self.body(self.narrower(type), depth)
        self.write("end")

    def narrow(self, start, type, depth):
        whole = build.union([self.type(2, functions=False) for _ in range(2)])
        part, inside, outside = self.narrower(whole), self.fresh(), self.fresh()
        self.write(f"{start}case {self.value(whole, depth)} do")
        self.arm(f"{inside} :: {show_type(part)}", type, depth, (inside, part))
        self.arm(outside, type, depth, (outside, whole))
        self.write("end")

    def take_apart(self, start, type, depth):
        element, first, rest = self.random.choice([type, self.type(1)]), self.fresh(), self.fresh()
        listed = build.list_of(element)
        subject = self.value(build.union([listed, build.tuple_of([element, listed])]), depth)
        guard = self.value(build.BOOL, depth)
        self.write(f"{start}case {subject} do")
        self.arm(f"[{first} | {rest}] if {guard}", type, depth, (first, element), (rest, listed))
        self.arm(f"{{{first}, {rest}}}", type, depth, (first, element), (rest, listed))
        self.arm("_", type, depth)
        self.write("end")

    def generic(self, start, type, depth):
        def made(wanted):
            return self.value(wanted, depth)

        other = self.type(1, functions=False)
        calls = [
            lambda: f"choose({made(build.BOOL)}, {made(self.narrower(type))}, {made(type)})",
            lambda: f"or_else({made(build.union([type, build.NIL]))}, {made(type)})",
            lambda: f"twice({made(type)}, {made(build.function_of([type], type))})",
            lambda: (
                f"List.foldl({made(build.list_of(other))}, {made(type)}, {self.function([other, type], type, depth)})"
            ),
            lambda: f"Map.get({made(build.map_of(other, type))}, {made(other)}, {made(type)})",
            lambda: f"{made(build.function_of([other], type))}({made(other)})",
            lambda: f"twice({made(type)}, &choose({made(build.BOOL)}, &1, {made(type)}))",
        ]
        if self.uses_tasks:
            calls += [
                lambda: f"hd(Task.map([{made(other)}, {made(other)}], {made(build.function_of([other], type))}))"
            ] * 3
        self.write(start + self.random.choice(calls)())

    def fall_back(self, start, type, depth):
        """An inner function with a refinement, which falls back to an outer one of its name."""
        taken = self.type(1, functions=False)
        argument, wanted, parameter = self.value(taken, depth), self.value(taken, depth), self.fresh()
        name = self.function([taken], type, depth)
        self.write(f"{start}if true do")
        self.indent += 1
        self.write(f"def {name}({parameter} :: {show_type(taken)}) :: {show_type(type)} if {parameter} != {wanted} do")
        self.body(type, depth, (parameter, taken))
        self.write("end")
        self.write(f"{name}({argument})")
        self.indent -= 1
        self.write("else")
        self.body(type, 0)
        self.write("end")

    def steps(self, start, type, depth):
        held, payload = self.type(1), self.fresh()
        attempt = self.value(build.union([build.tuple_of([build.atom("ok"), held]), build.atom("none")]), depth)
        self.write(f"{start}with {{:ok, {payload}}} <- {attempt} do")
        self.body(type, depth, (payload, held))
        self.write("else")
        self.arm(":none", type, depth)
        self.write("end")

    def source(self, element, depth):
        if element is build.I64 and self.random.random() < 0.7:
            return self.random.choice(["1..3", "2..1", "5..0//-2"])
        return self.value(self.random.choice([build.list_of, vector_of, set_of])(element), depth)

    def fold(self, start, type, depth):
        element, item, acc = self.type(1, functions=False), self.fresh(), self.fresh()
        source, first = self.source(element, depth), self.value(self.narrower(type), depth)
        self.write(f"{start}Enum.reduce({source}, {first}, fn {item}, {acc} ->")
        self.body(type, depth, (item, element), (acc, type))
        self.write("end)")

    def loop(self, start, type, depth):
        bound = [(self.fresh(), self.type(1, functions=False)) for _ in range(self.random.randint(1, 2))]
        items = [f"{name} <- {self.source(element, depth)}" for name, element in bound]
        items += [self.value(build.BOOL, depth) for _ in range(self.random.randrange(2))]
        made, default = self.fresh(), self.value(type, depth)
        self.write(f"{made} = for {', '.join(items)} do")
        self.body(type, depth, *bound)
        self.write("end")
        self.write(f"{start}List.last([{default}] ++ {made})!" if build.NIL not in type.members else start + default)
        self.scope.append((made, build.list_of(type)))

    def early_return(self, start, type, depth):
        """A `?` in a `fn`, and half of the time in a `for` inside that."""
        held, payload, function, result = self.type(1), self.fresh(), self.fresh(), self.fresh()
        attempt = self.value(build.union([build.tuple_of([build.atom("ok"), held]), build.atom("none")]), depth)
        self.write(f"{function} = fn ->")
        self.indent += 1
        if self.random.random() < 0.5:
            self.write(f"_ = for _ <- 1..2, {payload} = ({attempt})? do")
            self.body(self.type(1), depth, (payload, held))
            self.write("end")
        self.write(f"{payload} = ({attempt})?")
        self.write(f"{result} = if true do")
        self.body(type, depth, (payload, held))
        self.write("else")
        self.body(type, 0)
        self.write("end")
        self.write(f"{{:ok, {result}}}")
        self.indent -= 1
        self.write("end")
        self.write(f"{start}case {function}() do")
        self.arm(f"{{:ok, {result}}}", type, 0, (result, type))
        self.arm(":none", type, 0)
        self.write("end")

    def operator(self, start, type, depth):
        def made(wanted):
            return self.value(wanted, depth)

        key = self.type(1, functions=False)
        forms = [
            lambda: f"{made(build.tuple_of([key, type]))}.1",
            lambda: f"Vector.push({made(vector_of(type))}, {made(type)})[0]",
            lambda: f"choose({made(key)} in {self.source(key, depth)}, {made(type)}, {made(type)})",
        ]
        if not set(build.BOOL.members) & set(type.members):
            forms.append(lambda: f"{made(build.map_of(key, type))}[{made(key)}] || {made(type)}")
        self.write(start + self.random.choice(forms)())

    def short_form(self, start, type, depth):
        name, first, second, default = self.fresh(), self.fresh(), self.fresh(), self.value(type, depth)
        shown = show_type(type)
        self.write(f"def {name}({first} :: {shown} \\\\ {default}, {second} :: {shown} \\\\ {first}) :: {shown} do")
        self.body(type, depth, (first, type), (second, type))
        self.write("end")
        self.write(f"{start}{name}({', '.join(self.value(type, 0) for _ in range(self.random.randrange(3)))})")

    def both_sides(self, start, type, depth):
        whole = build.union([self.type(1, functions=False) for _ in range(2)])
        part, pair = self.narrower(whole), build.tuple_of([build.STRING, whole])
        rest, inner, outer = self.fresh(), self.fresh(), self.fresh()
        self.write(f"{start}case {self.value(pair, depth)} do")
        bound = (rest, build.STRING), (inner, part), (outer, pair)
        self.arm(f'{{"h" <> {rest}, {inner} :: {show_type(part)}}} = {outer}', type, depth, *bound)
        self.arm("_", type, depth)
        self.write("end")

    def segments(self, start, type, depth):
        number, part, rest = self.fresh(), self.fresh(), self.fresh()
        parts = (part, build.BYTES), (rest, build.BYTES)
        self.write(f"{start}case {self.value(build.BYTES, depth)} do")
        self.arm(f'<<"h", {number} :: 11, _ :: 5, {rest} :: bytes>>', type, depth, (number, build.I64), parts[1])
        self.arm(f"<<{number}, {part} :: bytes({number}), {rest} :: bytes>>", type, depth, *parts)
        self.arm(f"<<{number} :: i64-little, _ :: bytes>>", type, 0, (number, build.I64))
        self.arm(f"<<_, {rest} :: bytes>>", type, 0, parts[1])
        self.arm("<<>>", type, 0)
        self.write("end")
