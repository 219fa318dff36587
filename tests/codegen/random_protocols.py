"""Random programs that also use protocols, bounded generics, generic structs and `derive`."""

from random_programs import Generator, is_plain

from queries.types import build
from queries.types.display import show_type
from queries.types.graph import Kind

# For each implementing type, the body of `Show.show(x)`.
SHOWN = {
    **dict.fromkeys(["i64", "f64", "u8", "String", "Bool", "Atom", "Nil", "Bytes"], "inspect(x)"),
    "Box": "x.label <> show(x.inner)",
    "Pair(a) where a: Show": "show(x.left) <> show(x.rest)",
    "[a] where a: Show": 'Enum.map_join(x, ",", fn each -> show(each) end)',
    "{a, b} where a: Show, b: Show": 'show(x.0) <> "&" <> show(x.1)',
    "Vector(a) where a: Show": "show(Vector.to_list(x))",
    "Set(a) where a: Show": "show(Set.to_list(x))",
    "%{k => v} where k: Show, v: Show": "show(Map.to_list(x))",
}
PRELUDE = """\
defprotocol Show do
  def show(x :: Self) :: String

  def framed(frame :: String, x :: Self) :: String do
    frame <> show(x) <> frame
  end
end

defmodule Pair do
  defstruct(a) do
    left :: a
    rest :: [a] = []
  end

  defimpl Enumerable(a), for: Pair(a) do
    def reduce_while(pair, acc, step) do
      reduce_while([pair.left | pair.rest], acc, step)
    end
  end

  defimpl Concat, for: Pair(a) do
    def concat(one, other) do
      %Pair{one | rest: one.rest ++ Enum.to_list(other)}
    end
  end
end

defmodule Rank do
  defstruct do
    n :: i64
    box :: Box | nil
  end

  derive Ordered
end

def both(one :: a, other :: b) :: String where a: Show, b: Show do
  Show.show([one, other, nil])
end

def label(x :: a) :: String where a: Show do
  Show.framed("'", x)
end

def label(_ :: a) :: String do
  "no label"
end

def last_of(items :: c, default :: e) :: e where c: Enumerable(e) do
  Enum.reduce(items, default, fn item, _ -> item end)
end
""" + "".join(
    f"\ndefimpl Show, for: {own} do\n  def show(x) do\n    {body}\n  end\nend\n" for own, body in SHOWN.items()
)


def pair_of(element):
    return build.struct("Pair", "+", [element])


def is_pair(type):
    return type.kind == Kind.STRUCT and type.module == "Pair"


class ProtocolGenerator(Generator):
    def program(self, sections=4):
        return PRELUDE + super().program(sections)

    def macro_program(self, sections=4):
        return PRELUDE + super().macro_program(sections)

    def type(self, depth, functions=True):
        if depth > 0 and self.random.random() < 0.2:
            return pair_of(self.type(depth - 1, functions))
        return super().type(depth, functions)

    def narrower(self, type):
        return pair_of(self.narrower(type.children[0])) if is_pair(type) else super().narrower(type)

    def construct(self, type, depth):
        def made(wanted):
            return self.value(wanted, depth)

        if is_pair(type):
            element = type.children[0]
            forms = [
                lambda: f"%Pair{{left: {made(self.narrower(element))}}}",
                lambda: f"%Pair{{{made(self.narrower(type))} | left: {made(element)}}}",
                lambda: f"{made(type)} <> {made(type)}",
            ]
            return self.random.choice(forms if depth >= 0 else forms[:1])()
        if type is build.STRING and depth >= 0:
            return self.shown(depth)
        if type is build.BOOL and depth >= 0 and self.random.random() < 0.5:
            box = build.union([build.struct("Box"), build.NIL])
            return " < ".join(f"%Rank{{n: {made(build.I64)}, box: {made(box)}}}" for _ in range(2))
        return super().construct(type, depth)

    def shown(self, depth):
        type = self.type(2, functions=self.random.random() < 0.2)
        value = self.value(type, depth)
        if not is_plain(type):
            return f"label({value})"
        other = self.value(self.type(1, functions=False), depth)
        return self.random.choice(
            [
                f"Show.show({value})",
                f"label({value})",
                f"both({value}, {other})",
                f'Show.framed("|", Show({value}))',
                f"Show.show([Show({value}), {other}])",
                f'Enum.map_join([{value}, {other}], " ", Show.show)',
            ]
        )

    def generic(self, start, type, depth):
        pair, left = self.value(pair_of(type), depth), self.fresh()
        if self.random.random() < 0.5:
            self.write(f"{start}last_of({pair}, {self.value(self.narrower(type), depth)})")
        else:
            self.write(f"{start}case {pair} do")
            self.arm(f"%Pair{{left: {left} :: {show_type(type)}}}", type, depth, (left, type))
            self.write("end")

    def source(self, element, depth):
        return self.value(pair_of(element), depth) if self.random.random() < 0.5 else super().source(element, depth)
