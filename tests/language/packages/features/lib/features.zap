defmodule Features do
  import Left, only: [scaled: 1]
  alias Left.Box

  @sum Left.limit() + Right.make(1).text_length

  def main() do
    # Three modules named `Util`, and one each in a macro's expansion.
    println("#{Util.name()} #{Left.util_name()} #{Right.util_name()} #{Left.quoted_names()}")
    mixed = [Right.make(1), Left.make(1), %Util{n: 1}, Left.make(0)]
    println(inspect(List.sort(mixed)))
    println(inspect(List.map(mixed, kind)))
    println("#{Set.size(Set.from_list(mixed))} #{List.map(mixed, &(&1 == %Util{n: 1})) |> inspect}")
    println("#{scaled(2)} #{@sum} #{inspect(Left.spliced())}")

    # A dependency's protocol, for its type, ours, and that of a dependency of its own.
    println(Left.Describe.describe(%Box{item: %Util{n: 4}}))
    println(Left.Describe.describe(Left.deep()))
    println("#{Left.make(7)} #{Left.make(1) < Left.make(2)} #{JSON.encode(%Box{item: 1})}")
    println("#{Features.Tagged.tag()} #{Math.answer()} #{Left.root(16.0)}")
    println(Features.Tagged.through_directives())
    Right.fail()
  end

  defp kind(_ :: Util) :: Atom do
    :own
  end

  defp kind(_ :: Left.Made) :: Atom do
    :left
  end

  defp kind(_ :: Right.Made) :: Atom do
    :right
  end
end
