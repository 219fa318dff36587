# Whatever has an area. See `Shape.area/1`, `Geo.Circle` and `List.map`.
defprotocol Shape do
  # The area, in *square* units.
  def area(shape :: Self) :: f64
end

# A round shape.
#
# # Sizes
#
# | Radius | Name |
# |---|---|
# | 1 | unit |
defmodule Geo.Circle do
  # A length, in **metres**.
  type Length = f64

  defstruct do
    # Never negative: see `valid?/1`.
    radius :: Length
    label :: String = "Shape"
  end

  # Pi times the square of the radius.
  defimpl Shape do
    def area(circle) do
      3.14 * circle.radius * circle.radius
    end
  end

  # Whether `circle` can be drawn. It uses `hidden/0`.
  #
  # zap> Geo.Circle.valid?(%Geo.Circle{radius: 1.0}) and 1 < 2
  # true
  def valid?(circle :: Geo.Circle) :: Bool do
    circle.radius > hidden()
  end

  # Whether it is a length.
  def valid(length :: Length) :: Bool do
    length > 0.0
  end

  defp hidden() :: f64 do
    0.0
  end
end

# <script>document.title = "ran"</script> <img src=x onerror="document.title = 'ran'">
#
# [a](javascript:alert(1)) [b](JaVa&#x73;cript:alert(1)) <javascript:alert(1)> [c](data:text/html,x) [d][e]
# ![picture](https://example.com/a.png) [`Shape` on the web](https://example.com/?a=1&b=2)
#
# [e]: javascript:alert(1)
#
# ```"><script>
# </pre><b>never closed
defmodule Index do
  alias Geo.Circle, as: Round

  def grow(round :: Round, by :: Round.Length \\ 1.0) :: Result(Round, OSError) do
    {:ok, %Round{round | radius: round.radius + by}}
  end

  # Of a number.
  def show(n :: i64) :: String do
    "<#{n}>"
  end

  # Of several shapes.
  def show(shapes :: [a]) :: String where a: Shape do
    inspect(List.map(shapes, Shape.area))
  end

  def unit() do
    %Round{radius: 1.0}
  end

  defmacro twice(code :: AST) :: AST do
    code
  end
end

defmodule Url do
  def lower() :: URL.Kind do
    :web
  end
end

defmodule URL do
  type Kind = :web | "</script>"
end

# This one hides the library's.
defmodule Range do
  defstruct do
    low :: i64
  end

  def own(range :: Range) :: i64 do
    range.low
  end

  def standard() do
    1..2
  end
end

def main() do
  println(Index.show(1))
end
