defprotocol Weight do
  def weight(value :: Self) :: i64

  def label(value :: Self) :: String do
    "w#{weight(value)}"
  end
end

defimpl Weight, for: String do
  def weight(text) do
    String.length(text)
  end

  def label(text) do
    "<" <> text <> ">"
  end
end

defimpl Weight, for: i64 do
  def weight(n) do
    n rem 7
  end
end

defimpl Weight, for: [a] where a: Weight do
  def weight(items) do
    Enum.sum(Enum.map(items, Weight.weight))
  end
end

defprotocol Blank where Self: Weight do
  def blank() :: Self
end

defimpl Blank, for: String do
  def blank() do
    "blank"
  end
end

defprotocol Front(e) do
  def front(items :: Self, default :: e) :: e
end

defimpl Front(a), for: [a] do
  def front([], default) do
    default
  end

  def front([first | _], _) do
    first
  end
end

defprotocol Cells do
  def cells(row :: Self) :: [String]

  defmacro __derive__(fields :: AST) :: AST do
    cells = for {name, _type, _default} <- fields do
      quote do
        inspect(row.unquote(name))
      end
    end

    quote do
      def cells(row) do
        [unquote_splicing(cells)]
      end
    end
  end
end

defmodule Point do
  defstruct do
    x :: i64
    y :: i64 = 7
  end

  derive Ordered, Cells, JSON.Encode, JSON.Decode

  defimpl Blank do
    def blank() do
      %Point{x: 0}
    end
  end

  defimpl Negate do
    def negate(point :: %Point{x: i64}) do
      %Point{x: -point.x, y: -point.y}
    end
  end

  defimpl Weight do
    def weight(point) do
      point.x - point.y
    end
  end

  defimpl Add do
    def add(left, right) do
      %Point{x: left.x + right.x, y: left.y + right.y}
    end
  end

  def to_string(point :: Point) :: String do
    "(#{point.x};#{point.y})"
  end
end

defmodule Bag do
  defstruct(a) do
    name :: String = "bag"
    items :: Vector(a)
  end

  def add(bag :: Bag(a), item :: a) :: Bag(a) do
    %Bag{bag | items: Vector.push(bag.items, item)}
  end

  defimpl Access(i64, a) do
    def get(bag, index) do
      bag.items[Kit.index(index, bag.items)]
    end
  end

  defimpl Concat do
    def concat(left, right) do
      %Bag{name: left.name <> right.name, items: Vector.concat(left.items, right.items)}
    end
  end

  defimpl ToString where a: ToString do
    def to_string(bag) do
      "#{bag.name}:#{bag.items[0]}"
    end
  end

  defimpl Enumerable(a) do
    def reduce_while(bag, acc, step) do
      Enumerable.reduce_while(bag.items, acc, step)
    end
  end
end

defmodule Kit do
  opaque Counter = {i64, [String]}

  type Tree = :leaf | {:node, Tree, i64, Tree}
  type Outcome = {:ok, i64} | {:error, String}
  type Mixed = i64 | String | Point | :none

  def insert(:leaf :: Tree, n :: i64) :: Tree do
    {:node, :leaf, n, :leaf}
  end

  def insert({:node, left, here, right} :: Tree, n :: i64) :: Tree if n < here do
    {:node, insert(left, n), here, right}
  end

  def insert({:node, left, here, right} :: Tree, n :: i64) :: Tree do
    {:node, left, here, insert(right, n)}
  end

  def flatten(tree :: Tree, rest :: [i64] \\ []) :: [i64] do
    case tree do
      :leaf ->
        rest
      {:node, left, here, right} ->
        flatten(left, [here | flatten(right, rest)])
    end
  end

  def index(n :: i64, items :: Vector(a)) :: i64 do
    abs(n) rem Vector.size(items)
  end

  pure def halve(n :: i64) :: Outcome if n rem 2 == 0 do
    {:ok, n / 2}
  end

  def halve(n :: i64) :: Outcome do
    {:error, "odd #{n}"}
  end

  def heavier(left :: a, right :: a) :: a where a: Weight do
    if Weight.weight(right) > Weight.weight(left) do
      right
    else
      left
    end
  end

  def or_blank(value :: a) :: a where a: Blank do
    heavier(value, Blank.blank())
  end

  def head(items :: c, default :: e) :: e where c: Front(e) do
    Front.front([Front.front(items, default)], default)
  end

  def rank(n :: i64) :: i64 do
    n
  end

  def rank(text :: String) :: i64 do
    String.length(text)
  end

  def rank(%Point{y: y} :: Point) :: i64 do
    y
  end

  def rank(:none :: :none) :: i64 do
    -1
  end

  export def clamp(n :: i64) :: i64 do
    min(max(n, -9), 9)
  end

  def compose(first :: (a -> b), second :: (b -> c)) :: (a -> c) do
    fn value -> second(first(value)) end
  end

  def counter() :: Counter do
    {0, []}
  end

  def note({count, notes} :: Counter, text :: String) :: Counter do
    {count + 1, [text | notes]}
  end

  def notes({_, notes} :: Counter) :: [String] do
    notes
  end

  defmacro __using__(offset :: AST) :: AST do
    quote do
      alias Kit, as: K
      @offset unquote(offset)

      def shifted(n :: i64) :: i64 do
        n + @offset
      end
    end
  end

  defmacro squared(code :: i64) :: AST do
    quote do
      n = unquote(code) rem 100
      n * n
    end
  end

  defmacro doubled(code :: AST) :: AST do
    quote do
      v1 = unquote(code)
      v1 + v1
    end
  end

  defmacro repeated(count :: AST, code :: AST) :: AST do
    copies = for _ <- 1..count do
      code
    end

    quote do
      [unquote_splicing(copies)]
    end
  end
end
