defmodule CharactersAndRawStrings do
  # ?a is an integer literal, in patterns too, and a raw string has no escapes or holes.

  def kind(code :: i64) :: String do
    case code do
      ?a ->
        "first"
      ?\n ->
        "break"
      _ ->
        "other"
    end
  end

  def main() do
    byte :: u8 = ?0
    println(inspect({byte, ?z - ?a, List.map(String.to_charlist("a\nb"), kind)}))
    println(~S"\d+ #{byte}")
  end
end

defmodule ConcatAndMembership do
  # ++ joins lists, and in asks a list, vector, set or range whether it holds a value.
  def kind(c :: String) :: Atom if c in ["a", "e", "i", "o", "u"] do
    :vowel
  end

  def kind(_ :: String) :: Atom do
    :other
  end

  def main() do
    xs = [1, 2]
    println(inspect({xs ++ [3] ++ [] ++ xs, xs, [0 | xs ++ xs]}))
    println(@type_name(xs ++ ["three"]))
    println(inspect([2 in xs, 3 in xs, 3 not in xs, 3 in xs ++ [3], 1 + 1 in xs]))
    println(inspect(["b" in Vector.from_list(["a", "b"]), {1, 2} in Set.from_list([{2, 1}])]))
    println(inspect([5 in 1..5, 6 in 1..5, 3 in 5..1, 3 in 5..1//-2, 4 in 5..1//-2, -1 in -7..7//3]))
    println(inspect([List.at(xs, 0) in xs, List.at(xs, 9) in xs, List.at(xs, 9) in 1..5, nil in [1, nil]]))
    println(inspect(List.map(["e", "f"], kind)))
    println(inspect(2 in xs |> List.reverse() and 7 not in 1..2 * 3 or false))
  end
end

defmodule FallbackForNil do
  # a || b evaluates b only when a is nil, and its type has no nil unless that of b does.
  def noted(label :: String, value :: i64 | nil) :: i64 | nil do
    print(label)
    value
  end

  def required(settings :: %{String => i64}, key :: String) :: i64 do
    settings[key] || panic("no " <> key)
  end

  def main() do
    println(" #{noted("a", 0) || noted("b", 2)}")
    println(" #{noted("a", nil) || noted("b", nil) || noted("c", 3) || noted("d", 4)}")
    println(" #{noted("a", nil) || noted("b", nil)}")
    settings = %{"port" => 80}
    println("#{required(settings, "port") + 1} #{settings["port"] || 1 + 1} #{settings["jobs"] || 1 + 1}")
    println(inspect({List.first([""]) || "empty", List.first([[]]) || [1]}))
    println(@type_name(settings["jobs"] || 1))
    println(@type_name(settings["jobs"] || "none"))
    println(@type_name(settings["jobs"] || settings["port"]))
    jobs = settings["jobs"] ||
      4
    println("#{jobs}")
  end
end

defmodule ForGeneratorsBindingsAndFilters do
  # The items of a for run left to right, each once for every choice of the generators before it.
  def noted(label :: String, value :: a) :: a do
    print(label)
    value
  end

  def main() do
    pairs = for x <- 1..9, y <- x..9, sum = x + y, sum == 10 do
      {x, y}
    end
    println(inspect(pairs))
    x = "outer"
    traced = for x <- noted("a", [1, 2, 3]),
                 noted("b", x != 2),
                 {low, high} = noted("c", {x, x + 1}),
                 y <- noted("d", low..high) do
      noted("e", x * 10 + y)
    end
    println(" #{inspect(traced)} #{x}")
    table = for row <- 1..3 do
      for column <- 1..row do
        row * column
      end
    end
    println(inspect(table))
    for n <- 1..4 do
      if n rem 2 == 0 do
        n
      end
    end
    |> inspect()
    |> println()
  end
end

defmodule ForSourcesAndSkippedElements do
  # A generator walks a list, vector, set, map or range, and skips what its pattern or guard refuses.
  def main() do
    mixed = for n <- Vector.from_list([2, 1]), word <- Set.from_list(["b", "a"]) do
      "#{word}#{n}"
    end
    println(inspect(mixed))
    stock = for {name, count} if count > 0 <- %{"tea" => 3, "jam" => 0, "egg" => 6} do
      name
    end
    println(inspect(stock))
    numbers = for {:ok, n} <- List.map(["1", "x", "3"], string_to_i64) do
      n * 2
    end
    println(inspect(numbers))
    wanted = :b
    picked = for {^wanted, n, n} <- [{:a, 1, 1}, {:b, 2, 2}, {:b, 3, 4}] do
      n
    end
    println(inspect(picked))
    heads = for [first | _] = row <- [[1, 2], [], [3]] do
      first + length(row)
    end
    println(inspect(heads))
    texts = for text :: String <- [1, "two", nil, "four"] do
      String.upcase(text)
    end
    println(inspect(texts))
  end
end

defmodule GuardOnAStepOfWith do
  # A guarded step of with fails with the whole value, even one that its pattern matches.
  def ratio(top :: String, bottom :: String) :: String do
    with {:ok, a} if a >= 0 <- string_to_i64(top),
         {:ok, b} if b != 0 and b <= a <- string_to_i64(bottom) do
      "#{a / b}"
    else
      {:ok, n} ->
        "refused #{n}"
      {:error, _} ->
        "not a number"
    end
  end

  def small(n :: i64) do
    with m if m < 10 <- n * 2 do
      "small #{m}"
    end
  end

  def main() do
    println(inspect([ratio("9", "2"), ratio("-9", "x"), ratio("9", "0"), ratio("9", "12"), ratio("9", "x")]))
    println(inspect([small(2), small(20)]))
    println(@type_name(small(1)))
  end
end

# Brackets read a map or a vector and a number reads a tuple, and they chain with calls, fields and !.
defmodule Board do
  defstruct do
    cells :: Vector(Vector(String))
  end
end

defmodule IndexAndTuplePosition do
  def scores() :: %{String => {i64, {f64, Atom}}} do
    %{"ann" => {3, {1.5, :gold}}}
  end

  def main() do
    ages = %{"ann" => 31}
    println(inspect({ages["ann"], ages["bo"], ages["ann"]! + 1}))
    board = %Board{cells: Vector.from_list([Vector.from_list(["a", "b"]), Vector.from_list(["c", "d"])])}
    println("#{board.cells[1][0]}#{board.cells[0][2 - 1]}")
    println(inspect({scores()["ann"]!.0, scores()["ann"]!.1.1}))
    t = {{1, 2}, {3, {4, 5}}}
    println(inspect([t.0.0, t.0.1, t.1.0, t.1.1.1, -t.0.1]))
    println(inspect(t.0.0..t.1.0))
    println(inspect(List.map([{1, "x"}, {2, "y"}], & &1.0)))
    println(inspect(List.map([t], &(&1.1.0 + &1.0.1))))
    println(inspect(List.map(["ann", "bo"], &ages[&1])))
    wide = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, "ten"}
    println(wide.10)
    println(inspect(%{{0, 1} => :wall}[{0, 1}]))
  end
end

# pattern = name matches both sides anywhere, and narrows the name to what the pattern can match.
defmodule User do
  defstruct do
    name :: String
    age :: i64
  end
end

defmodule PatternBindsBothSides do
  def greet(%User{name: name} = user) :: String do
    "#{name} is #{user.age}"
  end

  def age(found :: User | :nobody | nil) :: i64 do
    case found do
      %User{name: "root"} = user ->
        -user.age
      user = %User{} ->
        user.age
      _ ->
        0
    end
  end

  def tails(items :: [i64]) :: [[i64]] do
    case items do
      [_ | [_ | _] = rest] = whole ->
        [whole | tails(rest)]
      short ->
        [short]
    end
  end

  def main() do
    ann = %User{name: "ann", age: 31}
    println(greet(ann))
    println(inspect(List.map([ann, %User{name: "root", age: 5}, :nobody, nil], age)))
    println(inspect(tails([1, 2, 3])))
    {:ok, {x, y} = point} = {:ok, {1, 2}}
    println(inspect({x, y, point}))
    shapes = for {:square, _} = shape <- [{:square, 2}, {:line, "long"}, :dot] do
      shape.1 * shape.1
    end
    println(inspect(shapes))
  end
end

defmodule PatternMatchesAStringPrefix do
  # A literal before <> matches a string that starts with it, and the rest may be empty.
  def route("GET /" <> path) :: String do
    "page [#{path}]"
  end

  def route("GET" <> _) :: String do
    "bad get"
  end

  def route(other :: String) :: String do
    "unknown " <> other
  end

  def arrows(text :: String) :: {i64, String} do
    case text do
      "→" <> rest ->
        {count, tail} = arrows(rest)
        {count + 1, tail}
      _ ->
        {0, text}
    end
  end

  def main() do
    for line <- ["GET /home", "GET /", "GET", "GE", "get /"] do
      println(route(line))
    end
    println(inspect(arrows("→→←é")))
    flags = for {:arg, "--" <> name} <- [{:arg, "--fast"}, {:arg, "-q"}, {:arg, 7}, {:arg, "--"}] do
      name
    end
    println(inspect(flags))
    "v" <> version = String.downcase("V1.2")
    println(version)
  end
end

defmodule PatternSelectsATypeAtAnyDepth do
  # :: T picks members inside a pattern, and such clauses together may cover a type.
  def show(reply :: {:ok, i64 | String | nil} | {:error, {Atom | i64, String}}) :: String do
    case reply do
      {:ok, n :: i64} ->
        "number #{n + 1}"
      {:ok, text :: String} ->
        "text " <> text
      {:ok, nil} ->
        "nothing"
      {:error, {code :: i64, why}} ->
        "#{why} #{code * 2}"
      {:error, {_ :: Atom, why}} ->
        why
    end
  end

  def leading(cells :: [i64 | String]) :: i64 do
    case cells do
      [a :: i64, b :: i64] ->
        a + b
      [(a :: i64) | _] ->
        a
      _ ->
        0
    end
  end

  def port(settings :: %{String => i64 | String}) :: i64 do
    with %{"port" => n :: i64} <- settings do
      n
    else
      _ ->
        80
    end
  end

  def main() do
    for reply <- [{:ok, 1}, {:ok, "a"}, {:ok, nil}, {:error, {2, "code"}}, {:error, {:gone, "lost"}}] do
      println(show(reply))
    end
    println(inspect([leading([1, 2]), leading([1, "b"]), leading(["a", 2]), leading([])]))
    println(inspect([port(%{"port" => 8080}), port(%{"port" => "any"})]))
  end
end

# An early return frees the arguments, elements, pieces and loop state that were made before it.
defmodule Pair do
  defstruct do
    left :: [String]
    right :: String
  end
end

defmodule QuestionMarkFreesWhatWasHalfBuilt do
  def word(n :: i64, bad :: i64) :: {:ok, String} | {:error, String} do
    if n == bad do
      {:error, "bad " <> String.duplicate("!", n)}
    else
      {:ok, String.duplicate("w", n)}
    end
  end

  def build(bad :: i64) :: {:ok, i64} | {:error, String} do
    kept = Vector.from_list([word(1, bad)?, word(2, bad)?])
    later = fn ->
      kept[0] <> kept[1]
    end
    table = %{word(3, bad)? => [later()], later() <> "k" => [word(4, bad)?]}
    pair = %Pair{left: [later(), later()], right: "#{later()}-#{word(5, bad)?}"}
    joined = String.replace(later() <> "x", later(), word(6, bad)?)
    rows = for {key, _} <- table, n <- Set.from_list([7, 8]), copy = key <> joined do
      {copy, word(n, bad)?}
    end
    for n <- Vector.from_list([9, 10]) do
      word(n, bad)? <> pair.right
    end
    {:ok, length(rows) + length(pair.left)}
  end

  def main() do
    for bad <- 0..10 do
      println(inspect(build(bad)))
    end
    nil
  end
end

defmodule QuestionMarkInForAndFn do
  # ? leaves the innermost def or fn, and passes straight through a for, a with and a macro's block.
  def check(n :: i64) :: {:ok, i64} | {:error, i64} do
    print("#{n} ")
    if n < 0 do
      {:error, n}
    else
      {:ok, n}
    end
  end

  def all(rows :: [[i64]]) :: {:ok, [i64]} | {:error, i64} do
    kept = for row <- rows, n <- row, check(n)? > 1 do
      n * 10
    end
    {:ok, kept}
  end

  def each(numbers :: [i64]) :: [i64 | {:error, i64}] do
    List.map(numbers, fn n ->
      check(n)? * 10
    end)
  end

  def local(n :: i64) :: String do
    def inner() :: i64 | {:error, i64} do
      check(n)? + 1
    end
    "got " <> inspect(inner())
  end

  def nested(n :: i64) :: Atom | {:error, i64} do
    unless(n == 0) do
      check(n)?
    end
    with 1 <- check(n - 1)? do
      :two
    else
      _ ->
        :other
    end
  end

  def main() do
    println(inspect(all([[1, 2], [3]])))
    println(inspect(all([[2, -5, 3], [4]])))
    println(inspect(each([1, -2, 3])))
    println(local(-1))
    println(inspect(List.map([-3, 0, 2, 3], nested)))
  end
end

defmodule QuestionMarkReturnsTheFailure do
  # ? gives the value inside :ok, or one that is not nil, and returns any other as it is.
  def halve(n :: i64) :: {:ok, i64} | {:error, String} | :zero do
    cond do
      n == 0 ->
        :zero
      n rem 2 == 1 ->
        {:error, "#{n} is odd"}
      true ->
        {:ok, n / 2}
    end
  end

  def quarter(n :: i64) :: {:ok, i64} | {:error, String} | :zero do
    result = halve(halve(n)?)
    {:ok, (result)?}
  end

  def distance(places :: %{String => {i64, i64}}, from :: String, to :: String) :: i64 | nil do
    abs(places[from]?.0 - places[to]?.0)
  end

  def price(prices :: %{String => i64}, basket :: [String]) do
    "costs #{Map.fetch(prices, List.first(basket)?)?}"
  end

  def piped(text :: String) :: {:ok, i64} | {:error, String} | :zero do
    text |> String.trim() |> string_to_i64()? |> halve()
  end

  def main() do
    println(inspect(List.map([12, 6, 3, 0], quarter)))
    places = %{"a" => {1, 0}, "b" => {8, 0}}
    println(inspect([distance(places, "a", "b"), distance(places, "a", "c")]))
    prices = %{"tea" => 3}
    println(inspect([price(prices, ["tea"]), price(prices, ["jam"]), price(prices, [])]))
    println(@type_name(price(prices, [])))
    println(inspect([piped(" 8 ") == {:ok, 4}, piped("x") == string_to_i64("x")]))
  end
end

defmodule RangeAtTheLimitsOfI64 do
  # Walking or searching a range never overflows, and a search does not walk it.
  def listed(range :: Range) :: String do
    items = for n <- range do
      n
    end
    inspect(items)
  end

  def main() do
    top = 9_223_372_036_854_775_807
    bottom = -9_223_372_036_854_775_808
    println(listed(top - 2..top))
    println(listed(top - 4..top//3))
    println(listed(bottom + 1..bottom//-1))
    println(listed(bottom..top//top))
    println(listed(top..bottom//bottom))
    println(inspect([top in 0..top, bottom in 0..top, top in bottom..top, 0 in top..bottom]))
    println(inspect([top in bottom..top//3, top in bottom..top//2, bottom in top..bottom//-5]))
  end
end

defmodule RangeEndsStepsAndFields do
  # A range includes both ends, is empty when it runs the wrong way, and shows its fields.
  def listed(range :: Range) :: String do
    items = for n <- range do
      n
    end
    inspect(items)
  end

  def main() do
    n = 3
    for range <- [1..5, 4..4, 5..1, -2..-1, 1..10//3, 1..9//3, 5..1//-2, 1..5//-1, 2..2//-7] do
      println("#{range.first} #{range.last} #{range.step} #{listed(range)}")
    end
    println(listed(n - 1..n * 2 + 1//n - 1))
    println(1..n |> listed())
    println(inspect([1..5, 5..1//-2, -3..-1, 0..10//5]))
    println(inspect({1..n == 1..3, 1..3 == 1..4}))
    println(@type_name(1..n))
  end
end

def main() do
  CharactersAndRawStrings.main()
  ConcatAndMembership.main()
  FallbackForNil.main()
  ForGeneratorsBindingsAndFilters.main()
  ForSourcesAndSkippedElements.main()
  GuardOnAStepOfWith.main()
  IndexAndTuplePosition.main()
  PatternBindsBothSides.main()
  PatternMatchesAStringPrefix.main()
  PatternSelectsATypeAtAnyDepth.main()
  QuestionMarkFreesWhatWasHalfBuilt.main()
  QuestionMarkInForAndFn.main()
  QuestionMarkReturnsTheFailure.main()
  RangeAtTheLimitsOfI64.main()
  RangeEndsStepsAndFields.main()
end
