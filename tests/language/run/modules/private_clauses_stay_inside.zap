# Callers outside a module reach only the public clauses of an overload.
defmodule Door do
  defp open(0 :: i64) :: String do
    "staff"
  end

  def open(_ :: i64) :: String do
    "guest"
  end

  def inside() :: String do
    open(0)
  end
end

def main() do
  IO.puts("#{Door.inside()} #{Door.open(0)}")
end
