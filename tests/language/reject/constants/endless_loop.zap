# Work that grows with its operands is charged as such, so few turns of this loop use up the steps.
# says: still running after 35,000,000 steps
defmodule Grows do
  @text grow("") # error: constant

  defp grow(text :: String) :: String do
    grow(text <> "x")
  end
end
