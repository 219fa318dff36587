defmodule Left.Box do
  defstruct(a) do
    item :: a
  end

  derive JSON.Encode

  defimpl Left.Describe, for: Left.Box(a) where a: Left.Describe do
    def describe(box) do
      "box of #{Left.Describe.describe(box.item)}"
    end
  end
end
