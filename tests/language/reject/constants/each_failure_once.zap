# A constant that only uses a faulty one is not reported.
# says: the constant `@first` panics: division by zero
defmodule Panics do
  @first 1 / length([]) # error: constant
  @second @first + 1
end

defmodule Impure do
  @line println("now") # error: impure-constant
  @lines [@line]

  pure def lines() :: [Nil] do
    @lines
  end
end

defmodule IllTyped do
  @wrong :: i64 = "text" # error: type-mismatch
  @user 1 / (@wrong - @wrong)
  @through broken()

  defp broken() :: i64 do
    missing() # error: unknown-name
  end
end

defmodule Cycles do
  @ping :: i64 = @pong # error: constant
  @pong :: i64 = @ping # error: constant
  @outside @ping + 1
  @inferred again() # error: constant
  @itself @itself + 1 # error: constant

  defp again() :: i64 do
    @inferred
  end
end

defmodule Holds do
  @steps %{1 => {:ok, fn n :: i64 -> n end}} # error: constant
  @count Map.size(@steps)
end

# says: levels deep
defmodule Deep do
  @depth descend(0) # error: constant

  defp descend(n :: i64) :: i64 do
    1 + descend(n)
  end
end

# says: characters
defmodule Long do
  @texts keep(String.join(List.duplicate("0123456789", 10_000), ""), []) # error: constant

  defp keep(text :: String, kept :: [String]) :: i64 do
    keep(text, [text <> "!" | kept])
  end
end
