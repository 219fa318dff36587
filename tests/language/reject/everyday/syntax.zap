defmodule CaptureInsideACapture do
  # A & cannot stand inside another.

  def doubled(rows :: [[i64]]) :: [[i64]] do
    List.map(rows, &List.map(&1, &(&1 * 2))) # error: syntax
  end
end

defmodule CaptureParameterOutsideACapture do
  # A comma ends a &, so the parameter after it belongs to none.

  def steps() :: {(i64 -> i64), i64} do
    {& &1 + 1, &1} # error: syntax
  end
end

defmodule CaptureWithAGap do
  # The parameters of a & are numbered from 1 with no gap.

  def keep_start(numbers :: [i64]) :: i64 do
    List.foldl(numbers, 0, &(&2 + 1)) # error: syntax
  end
end

defmodule CaptureWithoutAParameter do
  # A & needs at least one parameter.

  def answer() :: (-> i64) do
    &(6 * 7) # error: syntax
  end
end

defmodule DefaultBeforeARequiredParameter do
  # Only the last parameters may have defaults.

  def pad(width :: i64 \\ 8, text :: String) :: String do # error: syntax
    String.pad_leading(text, width, " ")
  end
end

defmodule Scale do
  @doc "Triples a number." # error: syntax
  def triple(n :: i64) :: i64 do
    n * 3
  end
end

defmodule DocAttributeIsNotAConstant do
  # Elixir's own attributes stay errors, though they look like constants.
end

defmodule ForStartsWithAGenerator do
  # The first item of a for is a generator.

  def some(wanted :: Bool) :: [i64] do
    for wanted, n <- 1..3 do # error: syntax
      n
    end
  end
end

defmodule IndexAfterASpace do
  # No space comes before the bracket of an index.

  def age(ages :: %{String => i64}) :: i64 | nil do
    ages ["ann"] # error: syntax
  end
end

defmodule QuestionMarkInsideACapture do
  # A & is not a function that ? may leave.

  def numbers(texts :: [String]) :: [i64 | {:error, String}] do
    List.map(texts, &(string_to_i64(&1)? + 1)) # error: syntax
  end
end

defmodule QuestionMarkInsideAGuard do
  # A guard cannot return early.

  def size(text :: String) :: Atom | {:error, String} do
    case text do
      digits if string_to_i64(digits)? > 9 -> # error: syntax
        :large
      _ ->
        :small
    end
  end
end

defmodule HintForAUnicodeEscape do
  # The message shows the form that works.
  # says: \u{

  def accent() :: String do
    "\u00e9" # error: syntax
  end
end
