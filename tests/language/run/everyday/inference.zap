defmodule FoldsFromEmptyValues do
  def main() do
    words = ["a", "bb", "a", "ccc"]
    println(inspect(Enum.reduce(words, %{}, fn w, acc -> Map.update(acc, w, 1, &(&1 + 1)) end)))
    println(inspect(Enum.reduce(words, %{}, fn w, acc -> Map.put(acc, w, (acc[w] || 0) + 1) end)))
    println(inspect(Enum.reduce(words, %{}, fn w, acc -> Map.put(acc, w, Map.get(acc, w, 0) + 1) end)))
    println(inspect(Enum.reduce(words, %{}, fn w, acc -> Map.update(acc, String.length(w), [w], &[w | &1]) end)))
    println(inspect(Enum.reduce(words, %{}, fn w, acc -> Map.update(acc, String.length(w), [w], &(&1 ++ [w])) end)))
    println(inspect(Enum.reduce(words, %{}, fn w, acc -> Map.put(acc, w, [w | Map.get(acc, w, [])]) end)))
    println(inspect(Enum.reduce(words, %{}, fn w, acc -> Map.put(acc, w, Set.put(acc[w] || Set.new(), 1)) end)))
    println(
      inspect(
        Enum.reduce(words, %{}, fn w, acc ->
          Map.update(acc, w, %{w => 1}, fn m -> Map.update(m, w, 1, &(&1 + 1)) end)
        end)
      )
    )
    {seen, out} = Enum.reduce(words, {Set.new(), []}, fn w, {seen, out} ->
      if w in seen do
        {seen, out}
      else
        {Set.put(seen, w), [w | out]}
      end
    end)
    println(inspect({seen, out}))
    best = Enum.reduce(words, nil, fn
      w, nil ->
        w
      w, b if String.length(w) > String.length(b) ->
        w
      _, b ->
        b
    end)
    println(inspect(best))
    m = Enum.reduce([3, 1, 2], nil, fn x, acc ->
      case acc do
        nil ->
          {x, x}
        {lo, hi} ->
          {min(lo, x), max(hi, x)}
      end
    end)
    println(inspect(m))
    println(inspect(Enum.reduce([3, 1], nil, fn x, acc -> max(acc || x, x) end)))
    runs = Enum.reduce([1, 1, 2], [], fn
      x, [{y, n} | rest] if x == y ->
        [{y, n + 1} | rest]
      x, acc ->
        [{x, 1} | acc]
    end)
    println(inspect(runs))
    runs2 = Enum.reduce([1, 1, 2], [], fn x, acc ->
      case acc do
        [{^x, n} | rest] ->
          [{x, n + 1} | rest]
        _ ->
          [{x, 1} | acc]
      end
    end)
    println(inspect(runs2))
    println(inspect(Enum.reduce(1..4, {0, 0.0, ""}, fn i, {a, b, c} -> {a + i, b + 1.5, c <> "x"} end)))
    println(inspect(Enum.reduce(1..4, true, fn i, ok -> ok and i > 0 end)))
    println(inspect(Enum.reduce(1..4, {[], nil}, fn i, {acc, prev} -> {[i - (prev || 0) | acc], i} end)))
    println(inspect(Enum.reduce(1..4, {[], []}, fn i, acc -> {[i | acc.1], acc.0} end)))
    println(inspect(Enum.reduce(1..4, [], fn i, acc -> [i + List.sum(acc) | acc] end)))
    println(inspect(Enum.reduce(1..4, [], fn i, acc -> [i + (List.first(acc) || 0) | acc] end)))
    println(inspect(Enum.reduce(1..4, [], fn i, acc -> [i | List.map(acc, &(&1 * 2))] end)))
    println(inspect(Enum.reduce(1..2, [[]], fn i, acc -> acc ++ List.map(acc, &[i | &1]) end)))
    println(inspect(Enum.reduce(1..2, Vector.new(), &Vector.push(&2, &1))))
    st = Enum.reduce(["a", "b"], :start, fn
      "a", :start ->
        :mid
      "b", :mid ->
        :done
      _, s ->
        s
    end)
    println(inspect(st))
    r = Enum.reduce(["1", "x"], {:ok, []}, fn
      s, {:ok, acc} ->
        {:ok, [string_to_i64(s)? | acc]}
      _, {:error, _} = e ->
        e
    end)
    println(inspect(r))
    stack = Enum.reduce(["1", "2", "+"], [], fn
      "+", [a, b | rest] ->
        [a + b | rest]
      t, s ->
        [string_to_i64(t)! | s]
    end)
    println(inspect(stack))
  end
end

defmodule P do
  defstruct do
    x :: i64
  end
end

defmodule FoldsThatReadTheirAccumulator do
  def main() do
    a = Enum.reduce([%P{x: 1}], [], fn p, acc ->
      if Enum.any?(acc, &(&1.x == p.x)) do
        acc
      else
        [p | acc]
      end
    end)
    b = Enum.reduce(1..3, %{0 => 1}, fn i, t -> Map.put(t, i, t[i - 1]! * 2) end)
    c = Enum.reduce(1..3, %{}, fn i, t -> Map.put(t, i, Map.size(t) + Enum.count(Map.values(t), &(&1 > 0))) end)
    d = Enum.reduce(1..3, [], fn i, t ->
      t ++
        for y <- t do
          y + i
        end ++ [i]
    end)
    e = Enum.reduce(["a"], {[], ""}, fn w, {ls, cur} ->
      cond do
        cur == "" ->
          {ls, w}
        List.last(ls) == w ->
          {ls, cur}
        true ->
          {[cur | ls], w}
      end
    end)
    f = Enum.reduce([1], {nil, 0}, fn x, {prev, n} ->
      if prev == x do
        {x, n + 1}
      else
        {x, n}
      end
    end)
    g = Enum.reduce([1], %{}, fn x, acc ->
      {n, l} = acc[x] || {0, []}
      Map.put(acc, x, {n + 1, [x | l]})
    end)
    h = Enum.reduce([1], %{}, fn x, acc ->
      inner = Map.get(acc, x, %{})
      Map.put(acc, x, Map.put(inner, "k", Map.get(inner, "k", 0) + 1))
    end)
    i = Enum.reduce([1], nil, fn x, acc -> acc || x end)
    j = Enum.reduce([1], [], fn x, acc -> List.sort_by([{x, "a"} | acc], & &1.0) |> List.take(2) end)
    k = Enum.reduce([1], %{}, fn x, acc -> Map.update(acc, x, Set.from_list([x]), &Set.put(&1, x)) end)
    l = Enum.reduce([1], %{}, fn x, acc -> Map.update(acc, x, [], &[x | &1]) end)
    m = Enum.reduce([[1]], Set.new(), &Set.union(&2, Set.from_list(&1)))
    println(inspect({a, b, c, d, e, f, g, h, i, j, k, l, m}))
  end
end

defmodule LiteralStart do
  def sum8(xs :: [u8]) :: u8 do
    Enum.reduce(xs, 0, fn x, acc -> acc + x end)
  end

  def main() do
    xs :: [u8] = [1, 2, 3]
    println(inspect(sum8(xs)))
    println(inspect(Enum.reduce(xs, 0, fn x, acc -> acc + x end)))
  end
end

defmodule LiteralStartFollowsTheBody do
  def main() do
    xs :: [u8] = [1, 2, 3]
    println(inspect(Enum.reduce(xs, 0, &(&1 + &2))))
    println(inspect(Enum.reduce(xs, {0, 0}, fn x, {a, n} -> {a + x, n + 1} end)))
    h = Enum.reduce(xs, 7, fn x, h -> h * 31 + u8_to_u32(x) end)
    println(inspect(h))
    fs :: [f32] = [1.0]
    println(inspect(Enum.reduce(fs, 0.0, fn x, a -> max(a, x) end)))
  end
end

defmodule ExpectedTypeGuidesLiterals do
  def main() do
    xs :: [u8] = [1, 2, 3]
    ys :: [u8] = List.map(xs, fn _ -> 1 end)
    zs :: [u16] = for _ <- 1..3 do
      7
    end
    m :: %{String => u8} = Enum.reduce(["a"], %{}, fn w, acc -> Map.update(acc, w, 1, &(&1 + 1)) end)
    m2 :: %{String => u8} = Enum.reduce(["a"], %{}, fn w, acc -> Map.put(acc, w, (acc[w] || 0) + 1) end)
    m3 = Enum.reduce(xs, %{}, fn w, acc -> Map.put(acc, "k", (acc["k"] || 0) + w) end)
    println(inspect({ys, zs, m, m2, m3, 2 in xs, xs ++ [4], [4] ++ xs, (List.first(xs) || 0) + 1}))
    println(@type_name({xs ++ [4], [4] ++ xs, List.first(xs) || 0}))
    b :: u8 = 50
    totals = Enum.reduce(xs, %{}, &Map.put(&2, "k", Map.get(&2, "k", 0) + &1))
    assert(totals["k"] == 6 and {b, 1} in [{50, 1}])
    println(inspect({b in [?a, ?2]}))
  end
end

defmodule EmptyAccumulatorIsNoInteger do
  def main() do
    r = Enum.reduce(["1", "2", "+", "abs", "max"], [], fn
      "+", [a, b | rest] ->
        [a + b | rest]
      "neg", [a | rest] ->
        [-a | rest]
      "abs", [a | rest] ->
        [abs(a) | rest]
      "max", [a, b | rest] ->
        [max(a, b) | rest]
      _, s ->
        [1.5 | s]
    end)
    println(inspect(r) <> @type_name(r))
    xs :: [u8] = [1]
    q = Enum.reduce(xs, [], fn
      x, [a | rest] ->
        [a * 2 + x, max(a, 1), a | rest]
      x, [] ->
        [x]
    end)
    println(@type_name(q))
    z = Enum.reduce([1.5], nil, fn
      x, nil ->
        {x, x}
      x, {lo, hi} ->
        {lo * hi, (lo + hi) / 2.0 + x}
    end)
    println(@type_name(z))
    m = Enum.reduce([{"a", 1.5}], %{}, fn {k, v}, acc ->
      case acc[k] do
        nil ->
          Map.put(acc, k, {v, 1})
        {s, n} ->
          Map.put(acc, k, {s + v, n + 1})
      end
    end)
    println(@type_name(m))
    w = Enum.reduce([1.5], %{}, fn x, acc ->
      case Map.fetch(acc, x) do
        {:ok, v} ->
          Map.put(acc, x, v * v)
        :error ->
          Map.put(acc, x, x)
      end
    end)
    println(@type_name(w))
  end
end

defmodule RecursiveAccumulator do
  type Tree = :leaf | {:node, Tree, i64, Tree}
  type Chain = nil | {i64, Chain}

  def insert(t :: Tree, x :: i64) :: Tree do
    {:node, t, x, :leaf}
  end

  def chain(xs :: [i64]) :: Chain do
    Enum.reduce(xs, nil, fn x, acc -> {x, acc} end)
  end

  def tree(xs :: [i64]) :: Tree do
    Enum.reduce(xs, :leaf, fn x, acc -> {:node, acc, x, :leaf} end)
  end

  def main() do
    println(inspect({Enum.reduce([1], :leaf, &insert(&2, &1)), chain([1, 2]), tree([1])}))
  end
end

defmodule LiteralTypesAndGenerics do
  type Dir = "n" | "s"

  def go(d :: Dir) :: Dir do
    d
  end

  def f(xs :: [i64]) :: [Dir] do
    Enum.map(xs, fn _ -> "n" end)
  end

  def g(xs :: [i64]) :: Dir do
    Enum.reduce(xs, "n", fn _, d -> go(d) end)
  end

  def h(xs :: [i64]) :: {:ok, [u8]} do
    {:ok, xs |> Enum.map(fn _ -> 1 end) |> List.reverse()}
  end

  def k(xs :: [a], key :: (a -> b)) :: %{b => [a]} do
    Enum.reduce(xs, %{}, fn x, acc -> Map.update(acc, key(x), [x], &[x | &1]) end)
  end

  def u(xs :: [a]) :: [a] do
    {_, out} = Enum.reduce(xs, {Set.new(), []}, fn x, {s, o} ->
      if x in s do
        {s, o}
      else
        {Set.put(s, x), [x | o]}
      end
    end)
    out
  end

  def mp(xs :: [b], f :: (b -> a)) :: [a] do
    List.foldr(xs, [], fn x, acc -> [f(x) | acc] end)
  end

  def main() do
    println(
      inspect({
        f([1]),
        g([1]),
        h([1]),
        k([1, 2], &(&1 rem 2)),
        u([1, 1]),
        mp([1], &{&1}),
        Enum.reduce([1], "n", fn _, d -> go(d) end)
      })
    )
  end
end

defmodule User do
  defstruct do
    name :: String
    age :: i64 = 0
    tags :: [String] = []
    boss :: User | nil = nil
    f :: (i64 -> i64) = fn x -> x + 1 end
  end

  def new(name :: String, age :: i64 \\ 3) do
    %__MODULE__{name: name, age: age}
  end
end

defmodule FunctionsAsValues do
  def compose(f :: (a -> b), g :: (b -> c)) :: (a -> c) do
    fn x -> g(f(x)) end
  end

  def twice(f :: (a -> a), x :: a) :: a do
    f(f(x))
  end

  def main() do
    us = [User.new("a"), User.new("b", 40), %User{name: "c", f: &(&1 * 2)}]
    us
    |> Enum.filter(&(&1.age > 2))
    |> Enum.map(& &1.name)
    |> Enum.sort_by(&{-String.length(&1), &1})
    |> Enum.each(&println/1)
    us |> Enum.group_by(& &1.age) |> Enum.map(fn {k, v} -> {k, Enum.map(v, & &1.f(1))} end) |> inspect() |> println()
    println(inspect(Enum.map(["x"], &User.new/1) |> Enum.map(& &1.age)))
    println(inspect(twice(&(&1 + 1), 3)))
    println(inspect(twice(fn x -> [1 | x] end, [])))
    h = compose(fn x :: i64 -> x + 1 end, &"#{&1}!")
    println(h(1))
    k :: (i64 -> String) = compose(&(&1 + 1), &"#{&1}!")
    println(k(2))
    ops :: %{String => (i64, i64 -> i64)} = %{"+" => &(&1 + &2), "-" => fn a, b -> a - b end}
    println(inspect((ops["+"]!)(1, 2)))
    fs :: [(i64 -> i64)] = [&(&1 + 1), fn x -> x * 2 end]
    println(inspect(Enum.reduce(fs, 1, fn f, x -> f(x) end)))
    println(inspect(Enum.reduce(fs, fn x :: i64 -> x end, fn f, g -> fn x -> f(g(x)) end end)(3)))
    gs = for n <- 1..3 do
      fn x :: i64 -> x + n end
    end
    println(inspect(Enum.map(gs, & &1(1))))
    t = Enum.reduce(us, %User{name: "t"}, fn u, t -> %User{t | age: t.age + u.age, tags: [u.name | t.tags]} end)
    println(inspect(t.tags))
    o = Enum.reduce(us, nil, fn u, o ->
      if o == nil or u.age > o!.age do
        u
      else
        o
      end
    end)
    println(o!.name)
  end
end

defmodule FunctionsAsResults do
  def add(n :: i64) :: (i64 -> (i64 -> i64)) do
    fn a -> fn b -> a + b + n end end
  end

  def pick(c :: Bool) :: (i64 -> i64) | nil do
    if c do
      &(&1 + 1)
    end
  end

  def opt(x :: i64, f :: (i64 -> i64) \\ &(&1 * 2)) do
    f(x)
  end

  def gen(x :: a, f :: (a -> String) \\ &inspect/1) :: String do
    f(x)
  end

  def res() :: {:ok, (i64 -> i64)} | {:error, String} do
    {:ok, fn x -> x end}
  end

  def run(fs :: [(a -> b)], x :: a) :: [b] do
    Enum.map(fs, & &1(x))
  end

  def main() do
    println(inspect({add(1)(2)(3), (pick(false) || fn x -> x end)(1), opt(2), opt(2, & &1), gen(:a), (res()!)(4)}))
    println(inspect(fn -> 1 end()))
    println(inspect(3 |> fn x :: i64 -> x + 1 end()))
  end
end

defmodule Overloads do
  def ap(f :: (i64 -> i64)) do
    f(1)
  end

  def ap(f :: (i64, i64 -> i64)) do
    f(1, 2)
  end

  def ap(n :: i64) do
    n
  end

  def on(x :: i64, f :: (i64 -> a)) :: a if x > 0 do
    f(x)
  end

  def on(x :: String, f :: (String -> a)) :: a do
    f(x)
  end

  def id(x :: a) :: a do
    x
  end

  def mb(f :: (i64 -> i64) | nil) do
    case f do
      nil ->
        0
      g ->
        g(1)
    end
  end

  def tw(p :: {a, (a -> b)}) :: b do
    p.1(p.0)
  end

  def lazy(f :: (-> a)) :: a do
    f()
  end

  def main() do
    def on(x :: i64, f :: (i64 -> a)) :: a if x > 5 do
      f(x * 100)
    end
    u = List.first([1, "a"])!
    println(
      inspect({
        ap(&(&1 + 1)),
        ap(&(&1 + &2)),
        on(1, &{&1}),
        on(9, &{&1}),
        on("s", &(&1 <> "x")),
        on(u, &inspect(&1)),
        id(fn x :: i64 -> x end)(1),
        mb(&(&1 + 1)),
        lazy(fn -> [] end)
      })
    )
    f :: (i64 -> i64) = id(fn x -> x + 1 end)
    m :: %{String => (i64 -> i64)} = Map.put(%{}, "a", &(&1 + 1))
    m2 = Map.put(m, "b", fn x -> x * 2 end)
    g = Map.get(m2, "zz", fn x -> x end)
    l = [f] ++ [&(&1 - 1)]
    l2 = [fn x :: i64 -> x end | l]
    println(inspect({f(1), g(2), length(l2)}))
  end
end

defmodule UnionArguments do
  def main() do
    xs = [1, "a", nil, {:ok, 2.0}]
    println(
      inspect(
        Enum.map(xs, fn
          n :: i64 ->
            n + 1
          s :: String ->
            String.length(s)
          _ ->
            0
        end)
      )
    )
    c = if List.empty?(xs) do
      [1]
    else
      1..3
    end
    println(inspect(Enum.map(c, &(&1 + 1))))
    println(inspect(Enum.reduce(c, [], &[&1 | &2])))
    println(inspect(Enum.reduce(c, %{}, fn x, a -> Map.put(a, x, a[x] || 1) end)))
    ys = for x <- c do
      x
    end
    ns = for n :: i64 <- xs do
      n
    end
    println(inspect({ys, ns, 2 in c, nil in xs, Enum.map([], & &1), Enum.map([], &(&1 + 1))}))
    e = for x <- [] do
      x
    end
    println(inspect(e))
    println(inspect(Enum.map([1, 2.0], &to_string(&1))))
    println(inspect(Enum.map([1, 2.0], &to_string/1)))
  end
end

defmodule LocalFunctions do
  def main() do
    k = 2
    def scale(x :: i64, by :: i64 \\ k) do
      x * by
    end
    r = Enum.map(1..3, fn x ->
      def inner(y :: i64) do
        scale(y) + x
      end
      Enum.reduce(1..x, [], fn y, acc -> [inner(y) + late(y) | acc] end)
    end)
    def late(y :: i64) do
      Enum.reduce(1..y, 0, &(&1 + &2 + k))
    end
    def fact(n :: i64) :: i64 do
      Enum.reduce(1..(n - 1), 1, fn i, a -> a + fact(i) end)
    end
    println(inspect({r, fact(4), Enum.map([1], scale), Enum.reduce([2], 3, &scale/2)}))
  end
end

defmodule OnlyARequiredNilDropsAList do
  def a(xs :: [i64]) :: [i64] | nil do
    for x <- xs do
      x
    end
  end

  def b(xs :: [i64]) :: Nil do
    for x <- xs do
      println("#{x}")
    end
  end

  def c(xs :: [i64]) do
    r = if xs == [] do
      nil
    else
      for x <- xs do
        x
      end
    end
    r
  end

  def opt(x :: a | nil) :: a | nil do
    x
  end

  def d() do
    opt(
      for x <- [1] do
        x
      end
    )
  end

  def e() do
    Enum.reduce([1, 2], nil, fn n, _acc ->
      for x <- 1..n do
        x
      end
    end)
  end

  def f(xs :: [String]) :: Nil | {:error, String} do
    for x <- xs do
      println("#{string_to_i64(x)?}")
    end
  end

  def g(m :: %{i64 => [i64]}) do
    m[1] ||
      for x <- [1] do
        x
      end
  end

  def i() do
    Map.put(
      %{1 => nil},
      2,
      for x <- [1] do
        x
      end
    )
  end

  def j() do
    Enum.map([1, 2], fn
      1 ->
        nil
      n ->
        for x <- 1..n do
          x
        end
    end)
  end

  def main() do
    b([1])
    println(inspect({a([1]), c([1]), d(), e(), f(["1"]), g(%{}), i(), j()}))
  end
end

defmodule EarlyReturns do
  def all(xs :: [String]) do
    ys = for x <- xs, n = string_to_i64(x)?, n > 0, m <- 1..n do
      m + string_to_i64(x)?
    end
    {:ok, ys}
  end

  def look(m :: %{String => i64}) do
    m["a"]? + m["b"]?
  end

  def interp(s :: String) do
    "#{string_to_i64(s)? + 1}"
  end

  def src(s :: String) do
    for a <- 1..2, b <- 1..string_to_i64(s)? do
      {a, b}
    end
  end

  def w(s :: String) do
    with {:ok, a} <- string_to_i64(s),
         {:ok, b} <- Map.fetch(%{1 => 2}, string_to_i64(s)?) do
      a + b
    end
  end

  def each(xs :: [String]) do
    for x <- xs do
      println("#{string_to_i64(x)?}")
    end
    :ok
  end

  def gen(x :: a | nil) :: [a] | nil do
    [(x)?]
  end

  def step(n :: i64) :: {:ok, i64} | {:error, String} do
    {:ok, n}
  end

  def rec(n :: i64) :: {:ok, i64} | {:error, String} do
    step(n)?
    n |> step()? |> step()
  end

  def main() do
    println(
      inspect({
        all(["1", "2"]),
        all(["x"]),
        look(%{"a" => 1}),
        interp("1"),
        src("2"),
        src("z"),
        w("1"),
        w("2"),
        each(["1", "y"]),
        gen(1),
        gen(nil),
        rec(1)
      })
    )
    println(inspect(Enum.map(["1", "x"], fn s -> string_to_i64(s)? * 2 end)))
    Enum.each(["1", "x"], fn s -> println("#{string_to_i64(s)?}") end)
    for s <- ["1"] do
      println("#{string_to_i64(s)?}")
    end
  end
end

defmodule Guards do
  @vowels ["a", "e"]
  @limit 10
  @f 1.5
  @name "x"

  def k(c :: String) :: i64 if c in @vowels do
    1
  end

  def k(@name :: String) :: i64 do
    5
  end

  def k(_ :: String) :: i64 do
    0
  end

  def r(n :: i64) :: i64 if n in 1..@limit//2 and n not in [3] do
    1
  end

  def r(n :: i64) :: i64 if Enum.any?([1, 2], fn d -> n == d * 100 end) do
    2
  end

  def r(n :: i64) :: i64 if Enum.all?(1..2, &(n < &1)) do
    3
  end

  def r(n :: i64) :: i64 if (%{7 => 1}[n] || 0) > 0 do
    4
  end

  def r(_ :: i64) :: i64 do
    0
  end

  def main() do
    println(inspect({k("a"), k("x"), k("z"), Enum.map([1, 3, 200, -1, 7], r), @f}))
    z = for {:ok, n} if n in 1..3 <- [{:ok, 1}, :e, {:ok, 9}] do
      n
    end
    println(inspect(z))
  end
end

defmodule U do
  defstruct do
    n :: String
  end
end

defmodule Patterns do
  @zero 0
  @pair {1, "a"}

  def a(%U{n: "x" <> r} = u :: U | nil) do
    r <> u.n
  end

  def a(nil :: U | nil) do
    "nil"
  end

  def a(_ :: U | nil) do
    "o"
  end

  def b(v :: {:ok, i64 | String} | [i64 | nil]) do
    case v do
      {:ok, n :: i64} ->
        n
      {:ok, s :: String} ->
        String.length(s)
      [n :: i64 | _] = all ->
        n + length(all)
      [nil | _] ->
        -1
      [] ->
        0
    end
  end

  def c(x :: u8) do
    case x do
      @zero ->
        "z"
      ?a ->
        "a"
      _ ->
        "o"
    end
  end

  def d(@pair) do
    1
  end

  def e("GET " <> p) do
    p
  end

  def e("" <> p) do
    p <> p
  end

  def main() do
    {x, y} = whole = {1, 2}
    p = q = 3
    println(
      inspect({
        a(%U{n: "xy"}),
        a(nil),
        b({:ok, "abc"}),
        b([4, nil]),
        c(0),
        c(97),
        x,
        y,
        whole,
        p,
        q,
        d({1, "a"}),
        e("GET /"),
        e("é")
      })
    )
    r = with {:ok, n} if n > 5 <- string_to_i64("3") do
      n
    end
    println(inspect(r))
    println(
      inspect(
        for {k, "a" <> v} = kv <- %{1 => "ab", 2 => "c"}, ^k <- [1, 2] do
          {v, kv}
        end
      )
    )
  end
end

defmodule Defaults do
  def f(a :: i64, b :: i64 \\ a + 1, c :: [i64] \\ Enum.map(1..b, &(&1 * a))) :: [i64] do
    [a, b | c]
  end

  def g(x :: a, ys :: [a] \\ []) :: [a] do
    [x | ys]
  end

  def sum(xs :: [i64], acc :: i64 \\ 0) :: i64 do
    case xs do
      [] ->
        acc
      [h | t] ->
        sum(t, acc + h)
    end
  end

  def rec(n :: i64, k :: i64 \\ 1) :: i64 do
    if n == 0 do
      k
    else
      rec(n - 1) + 1
    end
  end

  defp p(x :: i64, y :: u8 \\ 3) do
    {x, y}
  end

  def un(x, y \\ 2) do
    {x, y}
  end

  def multi(0 :: i64, s :: String \\ "d") do
    s
  end

  def multi(_ :: i64, s :: String) do
    s <> s
  end

  def lit(x :: i64, b :: u8 \\ 1) :: u8 do
    b + i64_to_u8(x)
  end

  def main() do
    def loc(n :: i64, acc :: i64 \\ 0) :: i64 do
      if n == 0 do
        acc
      else
        loc(n - 1) + 1
      end
    end
    def full(n :: i64, m :: i64 \\ 0) do
      n + m
    end
    println(
      inspect({f(2), f(2, 1), g(1), sum([1, 2]), rec(3), p(1), un(1), multi(0), multi(1), loc(2), full(1, 2), lit(1)})
    )
  end
end

def main() do
  FoldsFromEmptyValues.main()
  FoldsThatReadTheirAccumulator.main()
  LiteralStart.main()
  LiteralStartFollowsTheBody.main()
  ExpectedTypeGuidesLiterals.main()
  EmptyAccumulatorIsNoInteger.main()
  RecursiveAccumulator.main()
  LiteralTypesAndGenerics.main()
  FunctionsAsValues.main()
  FunctionsAsResults.main()
  Overloads.main()
  UnionArguments.main()
  LocalFunctions.main()
  OnlyARequiredNilDropsAList.main()
  EarlyReturns.main()
  Guards.main()
  Patterns.main()
  Defaults.main()
end
