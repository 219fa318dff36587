defmodule CaptureOfANameAtAnArity do
  # &name/2 is that name as a value at that arity, with its fallback chain.
  def tag(n :: i64) :: String do
    "one #{n}"
  end

  def tag(n :: i64, text :: String) :: String do
    "#{text}#{n}"
  end

  def main() do
    one = &tag/1
    two = &tag/2
    println(one(1) <> ", " <> two(2, "two "))
    println(List.foldl([1, 2, 3], ">", &tag/2))
    println(inspect(List.map(["a b", "c"], &String.split/1)))
    println(inspect(List.filter([[], [1]], &List.empty?/1)))
    println(inspect(List.foldl([4, 9, 2], 0, &max/2)))
    println(inspect(tagged([1, 20])))
  end

  def tagged(numbers :: [i64]) :: [String] do
    def tag(n :: i64) :: String if n > 9 do
      "many"
    end
    List.map(numbers, &tag/1)
  end
end

# & makes a function of all that follows it, up to a comma, a bracket or the end of the line.
defmodule User do
  defstruct do
    name :: String
    active :: Bool
  end
end

defmodule CaptureTakesTheExpressionToItsRight do
  def both(x :: i64, f :: (i64 -> a), g :: (i64 -> b)) :: {a, b} do
    {f(x), g(x)}
  end

  def main() do
    xs = [1, 2, 3]
    users = [%User{name: "ann", active: true}, %User{name: "bo", active: false}]
    println(inspect(List.map(xs, &(&1 * 2))))
    println(inspect(List.map(xs, &(&1 + 1) * 10)))
    println(inspect(List.map(xs, & &1)))
    println(inspect(List.map(xs, &{&1, [&1]})))
    println(inspect(List.map(xs, &"<#{&1}>")))
    println(inspect(List.foldl(xs, 100, &(&2 - &1))))
    println(inspect(users |> List.filter(& &1.active) |> List.map(& &1.name |> String.upcase())))
    println(inspect(both(9, & &1 / 2, & &1 > 2 and &1 < 5)))
    offset = 5
    shift :: (i64 -> i64) = & &1 + offset
    offset = 0
    println("#{shift(offset)}")
    sums = List.map([[1, 2], [3]], fn row ->
      List.sum(List.map(row, &(&1 * length(row))))
    end)
    println(inspect(sums))
  end
end

# A default is evaluated at each call that leaves it out, in the function's scope, and may read earlier parameters.
defmodule Text do
  def pad(text :: String, width :: i64 \\ String.length(text) + 2, fill :: String \\ filler(width)) :: String do
    String.pad_leading(text, width, fill)
  end

  defp filler(width :: i64) :: String do
    print("(#{width})")
    "."
  end
end

defmodule DefaultArguments do
  def total(numbers :: [i64], acc :: i64 \\ 0) :: i64 if numbers == [] do
    acc
  end

  def total([n | rest] :: [i64], acc :: i64) :: i64 do
    total(rest, acc + n)
  end

  def prepend(item :: a, items :: [a] \\ []) :: [a] do
    [item | items]
  end

  def dim(level :: u8 \\ 255) :: u8 do
    level / 2
  end

  def main() do
    def filler(_ :: i64) :: String do
      "?"
    end
    println(Text.pad("ab"))
    println(Text.pad("ab", 5))
    println(Text.pad("ab", 5))
    println(Text.pad("ab", 3, filler(0)))
    println(inspect(List.map(["x", "yz"], Text.pad)))
    println(inspect({total([1, 2, 3]), total([1], 10), total([]), prepend("a"), prepend(1, [2]), dim(), dim(8)}))
    six = &total/1
    println("#{"z" |> Text.pad(2, "-")} #{six([6])}")
  end
end

defmodule FnCapturesTheBindingItSaw do
  # A fn keeps the bindings in force where it is written, through any depth, and may outlive them.
  def curried(a :: String) :: (String -> (String -> String)) do
    fn b ->
      fn c ->
        a <> b <> c
      end
    end
  end

  def main() do
    n = 1
    step = fn x :: i64 ->
      x + n
    end
    n = 100
    step = fn x :: i64 ->
      step(x) * n
    end
    println("#{step(2)} #{n}")
    start = curried(String.upcase("x"))
    middle = start("y")
    println(inspect([middle("1"), middle("2"), start("z")("3")]))
    thunks = for i <- 1..3, word = String.duplicate("a", i) do
      fn ->
        "#{i}#{word}"
      end
    end
    println(inspect(List.map(thunks, fn thunk ->
      thunk()
    end)))
    def scaled(x :: i64) :: i64 do
      x * n
    end
    rows = List.map([1, 2], fn n ->
      def shifted(x :: i64) :: i64 do
        scaled(x) + n
      end
      List.map([3, 4], &shifted(&1))
    end)
    println(inspect(rows))
  end
end

defmodule FnHeadsAndClauses do
  # A fn has one head on its own line or several clauses below it, each with an optional guard.
  def twice(action :: (-> String)) :: String do
    action() <> action()
  end

  def main() do
    println(twice(fn ->
      "ho"
    end))
    labels = List.map([{"a", 1}, {"b", 2}], fn {name, n} ->
      "#{name}: #{n}"
    end)
    println(inspect(labels))
    bare = List.foldl([1, 2, 3], 0, fn n, acc ->
      acc * 10 + n
    end)
    wrapped = List.foldr([1, 2, 3], 0, fn (n, acc) ->
      acc * 10 + n
    end)
    println("#{bare} #{wrapped}")
    area = fn width :: i64, height :: i64 ->
      width * height
    end
    println("#{area(6, 7)}")
    results = List.map(["4", "-4", "four"], string_to_i64)
    results
    |> List.map(fn
      {:ok, n} if n > 0 ->
        n
      _ ->
        0
    end)
    |> inspect()
    |> println()
    signs = List.foldl([3, -1, 0], "", fn
      0, text ->
        text <> "0"
      (n, text) if n < 0 ->
        text <> "-"
      _, text ->
        text <> "+"
    end)
    println(signs)
  end
end

defmodule FnOnOneLine do
  # A fn of one clause and one expression may stand on one line, inside another too.

  def main() do
    println(inspect(List.map([1, 2], fn x -> x + 1 end)))
    println(inspect(List.foldl([{"a", 2}, {"b", 3}], 0, fn {_, n}, sum -> sum + n end)))
    println(inspect(List.map([1, 2], fn x -> List.map([10, 20], fn y -> x * y end) end)))
    seven = fn -> 7 end
    println("#{seven()}")
  end
end

# A parameter's type comes from a binding's annotation, a field, a list, a result or the other arguments.
defmodule Rule do
  defstruct do
    test :: (String -> Bool)
  end
end

defmodule FnTakesItsTypesFromItsPlace do
  def apply_to(n :: i64, f :: (i64 -> i64)) :: String do
    "number #{f(n)}"
  end

  def apply_to(text :: String, f :: (String -> String)) :: String do
    "text #{f(text)}"
  end

  def apply_to(n :: i64, f :: (i64, i64 -> i64)) :: String do
    "pair #{f(n, n + 1)}"
  end

  def main() do
    brighten :: (u8 -> u8) = fn level ->
      level + 55
    end
    println("#{brighten(200)} #{@type_name(brighten(0))}")
    steps :: [(i64 -> i64)] = [&(&1 + 1), &(&1 * &1)]
    println(inspect(List.map(steps, fn step ->
      step(7)
    end)))
    rule = %Rule{test: &String.starts_with?(&1, "a")}
    println(inspect(List.filter(["ant", "bee"], rule.test)))
    println(apply_to(3, &(&1 * 2)))
    println(apply_to("ab", &(&1 <> &1)))
    println(apply_to(3, &(&1 * &2)))
    cells = List.map([1, "two", nil], fn
      n :: i64 ->
        "#{n + 1}"
      nil ->
        "-"
      text ->
        String.upcase(text)
    end)
    println(inspect(cells))
  end
end

defmodule FoldFromAnEmptyAccumulator do
  # A fold may start from [], %{}, Set.new() or nil, and may look into what it has gathered.
  def main() do
    words = String.split("to be or not to be")
    println(inspect(List.foldl(words, [], &[&1 | &2])))
    counts = Enum.reduce(words, %{}, fn word, acc ->
      Map.put(acc, word, (acc[word] || 0) + 1)
    end)
    println("#{inspect(counts)} #{@type_name(counts)}")
    by_size = Enum.reduce(words, %{}, fn word, acc ->
      Map.update(acc, String.length(word), [word], &(&1 ++ [word]))
    end)
    println(inspect(by_size))
    {seen, repeats} = List.foldl(words, {Set.new(), []}, fn word, {seen, repeats} ->
      if Set.member?(seen, word) do
        {seen, repeats ++ [word]}
      else
        {Set.put(seen, word), repeats}
      end
    end)
    println(inspect({seen, repeats}))
    longest = List.foldl(words, nil, fn
      word, nil ->
        word
      word, best :: String if String.length(word) > String.length(best) ->
        word
      _, best ->
        best
    end)
    println("#{longest} #{@type_name(longest)}")
    runs = List.foldl([1, 1, 2, 1], [], fn n, acc ->
      case acc do
        [{^n, count} | rest] ->
          [{n, count + 1} | rest]
        _ ->
          [{n, 1} | acc]
      end
    end)
    println(inspect(List.reverse(runs)))
  end
end

defmodule TenFoldsInsideOneAnother do
  # Ten folds from empty lists, each inside the last, are checked without the rounds multiplying.
  def main() do
    bits = [0, 1]
    numbers = List.foldl(bits, [], fn a, acc_a ->
      acc_a ++ List.foldl(bits, [], fn b, acc_b ->
        acc_b ++ List.foldl(bits, [], fn c, acc_c ->
          acc_c ++ List.foldl(bits, [], fn d, acc_d ->
            acc_d ++ List.foldl(bits, [], fn e, acc_e ->
              acc_e ++ List.foldl(bits, [], fn f, acc_f ->
                acc_f ++ List.foldl(bits, [], fn g, acc_g ->
                  acc_g ++ List.foldl(bits, [], fn h, acc_h ->
                    acc_h ++ List.foldl(bits, [], fn i, acc_i ->
                      acc_i ++ List.foldl(bits, [], fn j, acc_j ->
                        acc_j ++ [List.foldl([a, b, c, d, e, f, g, h, i, j], 0, &(&2 * 2 + &1))]
                      end)
                    end)
                  end)
                end)
              end)
            end)
          end)
        end)
      end)
    end)
    println("#{length(numbers)} #{List.sum(numbers)} #{numbers == List.range(0, 1023)}")
  end
end

# Imports form one layer at compile time, as they do at run time.
defmodule A do
  def f(x :: i64 | String) :: String do
    "wide #{x}"
  end
end

defmodule B do
  def f(x :: i64) :: String do
    "narrow #{x}"
  end
end

defmodule C do
  import A
  import B

  def g() :: String do
    f(1)
  end
end

defmodule ImportsAreOneLayerInAMacro do
  defmacro at_compile_time() :: AST do
    C.g()
  end

  def main() do
    println(C.g())
    println(at_compile_time())
  end
end

defmodule MixedListPicksOneOverloadInAMacro do
  # A function picks the same overload when a macro calls it.
  def f(_xs :: [i64]) :: String do
    "ints"
  end

  def f(_xs :: [i64 | String]) :: String do
    "mixed"
  end

  def g() :: String do
    f([1, "a"])
  end

  defmacro at_compile_time() :: AST do
    g()
  end

  def main() do
    println(g())
    println(at_compile_time())
  end
end

defmodule FnTakesItsTypesFromTheTailOfAList do
  def main() do
    steps = [fn n :: u8 -> n + 1 end]
    more = [&(&1 * 2), fn n -> n - 3 end | steps]
    println(inspect(Enum.reduce(more, 10, fn step, n -> step(n) end)))
    println(inspect(Enum.map([fn n -> n * 5 end | steps], fn step -> step(2) end)))
    println(@type_name(more))
  end
end

def main() do
  CaptureOfANameAtAnArity.main()
  CaptureTakesTheExpressionToItsRight.main()
  DefaultArguments.main()
  FnCapturesTheBindingItSaw.main()
  FnHeadsAndClauses.main()
  FnOnOneLine.main()
  FnTakesItsTypesFromItsPlace.main()
  FoldFromAnEmptyAccumulator.main()
  TenFoldsInsideOneAnother.main()
  ImportsAreOneLayerInAMacro.main()
  MixedListPicksOneOverloadInAMacro.main()
  FnTakesItsTypesFromTheTailOfAList.main()
end
