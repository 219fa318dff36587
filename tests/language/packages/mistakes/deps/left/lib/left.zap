defmodule Left do
  def take(_ :: Util) do
    secret()
  end

  defp secret() do
    1
  end

  def upwards() do
    Mistakes.shared() # error: unknown-module
  end

  def sideways() do
    Right.make() # error: unknown-module
  end
end
