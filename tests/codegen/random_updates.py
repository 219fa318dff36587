"""A seeded generator of programs that update collections inside others, while old versions may still be in use."""

from random import Random

# Rows of 140 elements are long enough for their versions to share a tree.
PRELUDE = """\
defmodule State do
  defstruct do
    rows :: Vector(Vector(i64))
    named :: %{i64 => Vector(i64)}
    last :: Vector(i64)
  end
end

type Row = Vector(i64)
type Rows = Vector(Row)
type Named = %{i64 => Row}

@fixed :: Rows = Vector.duplicate(Vector.duplicate(7, 140), 140)

def digest(row :: Row) :: i64 do
  Enum.reduce(row, Vector.size(row), fn n, sum -> (sum * 31 + n) rem 1009 end)
end

def digest(rows :: Rows) :: i64 do
  digest(rows[0]) + 3 * digest(rows[1]) + 7 * digest(rows[2]) + Vector.size(rows)
end

def digest(named :: Named) :: i64 do
  Enum.reduce(named, 0, fn {key, row}, sum -> sum * 3 + key + digest(row) end)
end

def digest(state :: State) :: i64 do
  digest(state.rows) + 3 * digest(state.named) + 7 * digest(state.last)
end

def bump(row :: Row, at :: i64) :: Row do
  Vector.set(row, at, row[at] + 1)
end

def put_row(rows :: Rows, at :: i64, row :: Row) :: Rows do
  Vector.set(rows, at, row)
end

def put_if_larger(rows :: Rows, at :: i64, row :: Row) :: Rows do
  if row[0] > rows[at][0] do
    put_row(rows, at, row)
  else
    rows
  end
end

def store(state :: State, key :: i64, row :: Row) :: State do
  %State{state | named: Map.put(state.named, key, row)}
end

def with_last(state :: State, row :: Row) :: State do
  %State{state | last: row}
end
"""
# In a form, `<T>` is a variable of that type and `[T]` may be another. `<i64>` is an index.
FORMS = {
    "Row": [
        "<Rows>[<i64>]",
        "<State>.last",
        "Map.get(<Named>, <i64>, <Row>)",
        "<Named>[<i64>] || <Row>",
        "Vector.set(<Row>, <i64>, n)",
        "Vector.push(<Row>, n)",
        "Vector.concat(<Row>, Vector.slice([Row], 1, 2))",
        "bump(<Row>, <i64>)",
        "<Row> |> Vector.set(<i64>, <Row>[[i64]]) |> Vector.set([i64], <Row>[<i64>] + 1)",
    ],
    "Rows": [
        "<State>.rows",
        "Vector.set(<Rows>, <i64>, <Row>)",
        "Vector.set(<Rows>, <i64>, bump(<Rows>[[i64]], 1))",
        "Vector.set(<Rows>, <i64>, Vector.set(<Rows>[<i64>], [i64], <Rows>[[i64]][1] + 1))",
        "Vector.update(<Rows>, <i64>, fn row -> Vector.set(row, 0, digest([Rows])) end)",
        "Vector.update(<Rows>, <i64>, &bump(&1, 2))",
        "put_row(<Rows>, <i64>, bump(<Rows>[<i64>], 0))",
        "put_if_larger(<Rows>, <i64>, bump(<Row>, [i64]))",
        "<Rows> |> Vector.set(<i64>, bump(<Row>, 0)) |> Vector.set([i64], bump([Row], 1))",
    ],
    "Named": [
        "<State>.named",
        "Map.put(<Named>, <i64>, <Row>)",
        "Map.put(<Named>, <i64>, bump(Map.get(<Named>, <i64>, <Row>), 0))",
        "Map.update(<Named>, <i64>, <Row>, &Vector.push(&1, n))",
        "Map.delete(<Named>, <i64>)",
    ],
    "State": [
        "%State{<State> | rows: <Rows>}",
        "%State{<State> | named: <Named>, last: <Row>}",
        "%State{<State> | rows: Vector.set(<State>.rows, <i64>, bump(<State>.rows[<i64>], 0))}",
        "store(<State>, <i64>, bump(<State>.named[<i64>] || <Row>, 1))",
        "with_last(<State>, Vector.push([State].last, n))",
    ],
    "i64": ["(n + 1) rem 3", "1", *(f"digest(<{held}>) rem 3" for held in ("Row", "Rows", "Named", "State"))],
}


class UpdateGenerator:
    def __init__(self, seed):
        self.random = Random(seed)
        self.names = 0

    def variable(self, scope, held):
        """Mostly the latest, so that many values have one owner."""
        return scope[held][-1] if self.random.random() < 0.8 else self.random.choice(scope[held])

    def expression(self, scope, held):
        form = self.random.choice(FORMS[held])
        for other in FORMS:
            form = form.replace(f"<{other}>", self.variable(scope, other))
            form = form.replace(f"[{other}]", self.random.choice(scope[other][-2:]))
        return form

    def statement(self, scope):
        held = self.random.choice(list(FORMS))
        value = self.expression(scope, held)
        if self.random.random() < 0.2:
            value = f"if n rem 2 == 0 do\n    {value}\n  else\n    {self.expression(scope, held)}\n  end"
        self.names += 1
        scope[held].append(f"_v{self.names}")
        return f"  _v{self.names} :: {held} = {value}"

    def step(self, name):
        scope = {"State": ["state"], "Rows": ["_rows"], "Named": ["_named"], "Row": ["_row"], "i64": ["_at"]}
        lines = [f"def {name}(n :: i64, state :: State) :: State do", "  _at = n rem 3"]
        lines += ["  {_rows, _named, _row} = {state.rows, state.named, state.last}"]
        lines += [self.statement(scope) for _ in range(self.random.randint(3, 9))]
        fields = (self.variable(scope, held) for held in ("Rows", "Named", "Row"))
        made = "%State{{rows: {}, named: {}, last: {}}}".format(*fields)
        return [*lines, f"  {self.random.choice([made, made, scope['State'][-1]])}", "end"]

    def program(self, steps=12):
        lines, calls = [], []
        for number in range(steps):
            lines += self.step(f"step{number}")
            row = f"Vector.duplicate({number}, {self.random.choice([3, 140])})"
            rows = self.random.choice(
                [f"Vector.from_list([{row}, {row}, {row}])", f"Vector.duplicate({row}, 140)", "@fixed"]
            )
            calls += [f"  start = %State{{rows: {rows}, named: %{{0 => {row}, 1 => {row}}}, last: {row}}}"]
            calls += [f"  last = Enum.reduce(1..12, start, step{number})"]
            calls += ['  println("#{digest(last)}' + self.random.choice(["", "", " #{digest(start)}"]) + '")']
        return "\n".join([PRELUDE, *lines, "def main() do", *calls, "end", ""])
