# Every kind of syntax node is here, and `test_every_node.py` fails until a new one is too.
defprotocol Shop.Named do
  def title(value :: Self) :: String

  defmacro __derive__(fields :: AST) :: AST do
    [{field, _, _} | _] = fields
    quote do
      def title(value) do
        value.unquote(field)
      end
    end
  end
end

defmodule Shop.Box do
  defstruct(a) do
    content :: a
  end

  defimpl Shop.Named where a: Shop.Named do
    def title(box :: Self) do
      "boxed " <> title(box.content)
    end
  end

  defimpl Negate do
    def negate(box) do
      box
    end
  end
end

defmodule Shop.Item do
  defstruct do
    name :: String
    price :: i64 = 1
  end

  derive Shop.Named

  def free(name :: String) :: __MODULE__ do
    %__MODULE__{name: name, price: 0}
  end
end

defmodule Shop.Tools do
  defmacro __using__(label) do
    quote do
      def label() :: String do
        unquote(label)
      end
    end
  end

  defmacro twice(value :: i64) do
    quote do
      unquote(value) * 2
    end
  end
end

defmodule Shop do
  alias Shop.Item
  import Shop.Tools, only: [twice: 1]
  use Shop.Tools, "shop"

  type Found(a) = {:ok, a} | {:error, :none}
  type Stock = %{String => [%Item{name: String}]}
  type Rule = (i64 -> Bool)

  @limit 3

  pure extern "labs" def size(n :: i64) :: i64

  pure export def scale(n :: i64, factor :: i64 \\ @limit) :: i64 do
    n * factor
  end

  def find(n :: i64) :: Found(i64) do
    if n > 0 do
      {:ok, n}
    else
      {:error, :none}
    end
  end

  def accepts?(rule :: Rule, stock :: Stock) :: Bool do
    rule(Map.size(stock))
  end

  # The test also runs this body in a macro, and from a quote.
  def forms() :: String do
    item = %Item{Item.free("tea") | price: 2}
    %Item{name: name} = whole = item
    prices = %{name => whole.price}
    %{name => price} = prices
    [first | _] = [1.5, -2.5]
    {sign, _, true} = {-price, nil, true}
    ^sign = if price > 0 do
      -price
    else
      price
    end
    doubled = for n if n > 1 <- 1..5//2, m = n * 2, m not in [0] do
      m
    end
    bigger = List.map(doubled ++ [1], &(&1 + price))
    next = fn n :: i64 -> {:ok, find(n)? + 1} end
    kind = case {"GET /", List.first(bigger)} do
      {"PUT " <> path, _} ->
        path
      {_, @limit} ->
        "limit"
      {_, n :: i64} if n > 0 ->
        "number"
      _ ->
        panic("no kind")
    end
    found = with {:ok, n} <- next(1) do
      n
    else
      {:error, :none} ->
        0
    end
    size = cond do
      first > 2.0 ->
        "large"
      true ->
        "small"
    end
    <<width, body :: bytes(width), 0 :: 4, _ :: 4>> = <<2, 258 :: u16-little, price :: 8>>
    {2, "(?i)a+"} = {Bytes.size(body), ~r/a+/i.source}
    scaled = List.map([find(1)!, {sign, 0}.0, prices["milk"] || 4], &scale/1)
    "#{kind} #{found} #{size} #{inspect(bigger)} #{inspect(scaled)}"
  end

  def report() :: String do
    defmacro same(value) do
      value
    end
    assert(same(twice(find(2)!)) == 4)
    boxed = Shop.Named(-%Shop.Box{content: Item.free("tea")})
    assert(Shop.Named.title(boxed) == "boxed tea")
    "#{label()} #{@size_of(i64)} #{@type_name(1)} #{accepts?(&(&1 == 0), %{})} #{forms()}"
  end
end

def main() do
  println(Shop.report())
end
