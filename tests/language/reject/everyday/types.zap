defmodule DefaultCollidesWithAWrittenClause do
  # A default defines the shorter function, so a written one with those types is a second definition.

  def pad(text :: String, width :: i64 \\ 8) :: String do
    String.pad_leading(text, width, " ")
  end

  def pad(text :: String) :: String do # error: duplicate-definition
    text
  end

  def pad(number :: i64) :: String do
    pad("#{number}", 4)
  end
end

defmodule FallbackNeedsNilAndNoBool do
  # The left side of || must be able to be nil, and unable to be true or false.

  def count(n :: i64) :: i64 do
    n || 0 # error: type-mismatch
  end

  def either?(a :: Bool, b :: Bool) :: Bool do
    a || b # error: type-mismatch
  end

  def verbose?(flags :: %{String => Bool}) :: Bool do
    flags["verbose"] || true # error: type-mismatch
  end
end

defmodule FnBodyDoesNotChooseAnOverload do
  # Overloads that differ only in a function's parameter type cannot be told apart by its body.

  def probe(f :: (i64 -> Bool)) :: Bool do
    f(1)
  end

  def probe(f :: (String -> Bool)) :: Bool do
    f("one")
  end

  def sample() :: Bool do
    probe(&String.starts_with?(&1, "o")) # error: ambiguous-overload|needs-annotation
  end
end

defmodule FnCannotNameItself do
  # The variable that a fn is bound to is not visible inside it.
  # says: countdown

  def launch() :: i64 do
    countdown :: (i64 -> i64) = fn n ->
      if n == 0 do
        0
      else
        countdown(n - 1) # error: unknown-name
      end
    end
    countdown(3)
  end
end

defmodule FnClausesMustCover do
  # The clauses of a fn must cover its parameter types, and a guarded one covers nothing.
  # says: :error

  def values(results :: [{:ok, i64} | {:error, String}]) :: [i64] do
    List.map(results, fn {:ok, n} -> # error: non-exhaustive
      n
    end)
  end

  def positive(numbers :: [i64]) :: [i64] do
    List.map(numbers, fn n if n > 0 -> # error: non-exhaustive
      n
    end)
  end
end

defmodule FnNeedsAParameterType do
  # With no expected type, a parameter's type comes neither from the body nor from a later call.

  def block_form() :: i64 do
    next = fn n -> # error: needs-annotation
      n + 1
    end
    next(1)
  end

  def short_form() :: i64 do
    double = &(&1 * 2) # error: needs-annotation
    double(1)
  end
end

defmodule FoldReportsTheLastRoundOnce do
  # A mistake that remains once the accumulator's type has settled is reported, at its own place.

  def sizes(words :: [String]) :: %{String => i64} do
    List.foldl(words, %{}, fn word, acc ->
      note = "seen " <> Map.get(acc, word, 0) # error: type-mismatch
      println(note)
      Map.put(acc, word, String.length(word))
    end)
  end
end

defmodule ForAndRangeTypes do
  # A filter is a Bool, a source is a collection, a range is of i64, and the variables end with the for.

  def odd(numbers :: [i64]) :: [i64] do
    for n <- numbers, n rem 2 do # error: type-mismatch
      n
    end
  end

  def letters(text :: String) :: [i64] do
    for _ <- text do # error: type-mismatch|no-implementation
      1
    end
  end

  def span(top :: f64) :: Range do
    0..top # error: type-mismatch
  end

  def last(numbers :: [i64]) :: i64 do
    for number <- numbers do
      println("#{number}")
    end
    number # error: unknown-name
  end
end

defmodule InNeedsComparableElements do
  # in takes no map, and the value must compare with the elements.
  # says: Map.has_key?

  def known?(name :: String, ages :: %{String => i64}) :: Bool do
    name in ages # error: type-mismatch
  end

  def listed?(name :: String, codes :: [i64]) :: Bool do
    name not in codes # error: type-mismatch
  end
end

defmodule IndexOfAListOrPastATuple do
  # Brackets do not read a list, and a tuple's positions end before its size.
  # says: List.at

  def second(names :: [String]) :: String | nil do
    names[1] # error: type-mismatch
  end

  def third(pair :: {i64, i64}) :: i64 do
    pair.2 # error: unknown-field
  end
end

defmodule Gaps do
  @on true

  def switch(state :: Bool) :: i64 do
    case state do # error: non-exhaustive
      @on ->
        1
      false ->
        0
    end
  end

  def verb(line :: String) :: String do
    case line do # error: non-exhaustive
      "GET " <> path ->
        path
      "" ->
        "empty"
    end
  end

  def number(reply :: {:ok, i64 | String}) :: i64 do
    case reply do # error: non-exhaustive
      {:ok, n :: i64} ->
        n
    end
  end

  def positive(text :: String) :: i64 do
    with {:ok, n} if n > 0 <- string_to_i64(text) do
      n
    else # error: non-exhaustive
      {:error, _} ->
        0
    end
  end
end

defmodule NewPatternsLeaveGaps do
  # A constant, a prefix and an inner type each cover only so much, and a guarded step may fail on any value.
end

defmodule Books do
  pure def total(amounts :: [i64]) :: i64 do
    sum = List.sum(amounts)
    checked(sum) # error: impure-function
  end

  pure def announce(names :: [String]) :: Nil do
    sorted = List.sort(names)
    List.each(sorted, println) # error: impure-function
  end

  defp checked(sum :: i64) :: i64 do
    audit(sum)
    sum
  end

  defp audit(sum :: i64) :: Nil do
    IO.warn("total #{sum}")
  end
end

defmodule PureFunctionReachesIo do
  # A pure def is refused at the call or function value that leads to I/O, and the notes show the way.
  # says: audit
end

defmodule QuestionMarkAfterAVariable do
  # A ? directly after a variable is part of its name, and the message shows the brackets that it needs.
  # says: (result)?

  def next(text :: String) :: {:ok, i64} | {:error, String} do
    result = string_to_i64(text)
    {:ok, result? + 1} # error: unknown-name
  end
end

defmodule QuestionMarkNeedsAFailureThatFits do
  # ? takes only what can fail, and the failure must fit the written return type.

  def size(text :: String) :: i64 | nil do
    String.length(text)? # error: type-mismatch
  end

  def certain(result :: {:ok, i64}) :: i64 | nil do
    (result)? # error: type-mismatch
  end

  def first(texts :: [String]) :: {:ok, i64} | {:error, String} do
    text = List.first(texts)? # error: type-mismatch
    n = string_to_i64(text)?
    {:ok, n}
  end
end

defmodule Greeting do
  def word() :: String do
    "hello"
  end
end

defmodule Door do
  use Greeting # error: unknown-name
end

defmodule UseNeedsAUsingMacro do
  # use calls the module's __using__ macro, so there must be one.
  # says: __using__
end

defmodule HintForALowerCaseType do
  # The cause is the misspelt type, not a missing to_string.
  # says: `String`?

  def greet(name :: string) :: String do
    "Hello, #{name}" # error: no-matching-function
  end
end

defmodule HintForAMisspeltAtom do
  # The nearest atom that fits is suggested.
  # says: `:square`?

  def corners(shape :: :square | :circle) :: i64 do
    case shape do
      :square ->
        4
      :circle ->
        0
    end
  end

  def main() do
    println("#{corners(:sqare)}") # error: no-matching-function
  end
end

defmodule HintForIoInspect do
  # Following the hint must print the value.
  # says: println(inspect(

  def main() do
    IO.inspect([1, 2]) # error: unknown-name
  end
end
