# Values that stand for success or failure.
defmodule Result do
  type Result(a, e) = {:ok, a} | {:error, e}

  # Applies `f` to a success.
  #
  #     zap> Result.map(string_to_i64("20"), &(&1 + 1))
  #     {:ok, 21}
  def map({:ok, value} :: Result(a, e), f :: (a -> b)) :: Result(b, e) do
    {:ok, f(value)}
  end

  def map({:error, reason} :: Result(a, e), _f :: (a -> b)) :: Result(b, e) do
    {:error, reason}
  end

  # Applies `f` to a failure.
  def map_error({:ok, value} :: Result(a, e), _f :: (e -> g)) :: Result(a, g) do
    {:ok, value}
  end

  def map_error({:error, reason} :: Result(a, e), f :: (e -> g)) :: Result(a, g) do
    {:error, f(reason)}
  end

  # Passes a success to a step that may itself fail.
  def and_then({:ok, value} :: Result(a, e), f :: (a -> Result(b, g))) :: Result(b, e | g) do
    f(value)
  end

  def and_then({:error, reason} :: Result(a, e), _f :: (a -> Result(b, g))) :: Result(b, e | g) do
    {:error, reason}
  end

  # The values of all the successes, or else the first failure.
  #
  #     zap> Result.all(Enum.map(["1", "2"], string_to_i64))
  #     {:ok, [1, 2]}
  #     zap> Result.all(Enum.map(["1", "two", "three"], string_to_i64))
  #     {:error, "not an integer: two"}
  def all(results :: [Result(a, e)]) :: Result([a], e) do
    values = for result <- results do
      (result)?
    end

    {:ok, values}
  end

  # The value of a success, or the default.
  #
  #     zap> Result.unwrap_or(string_to_i64("many"), 0)
  #     0
  def unwrap_or({:ok, value} :: Result(a, e), _default :: a) :: a do
    value
  end

  def unwrap_or({:error, _} :: Result(a, e), default :: a) :: a do
    default
  end

  # Whether it is a success.
  def ok?({:ok, _} :: Result(a, e)) :: Bool do
    true
  end

  def ok?({:error, _} :: Result(a, e)) :: Bool do
    false
  end

  # Whether it is a failure.
  def error?(result :: Result(a, e)) :: Bool do
    not ok?(result)
  end
end
