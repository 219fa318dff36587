# Pairs each closing delimiter with the nearest opening one.
defmodule Markdown.Emphasis do
  alias Markdown.Delimiter
  import Markdown.Tree, only: [type: Inline]

  type Token = Inline | Delimiter

  def resolve(tokens :: [Token]) :: [Inline] do
    tokens |> List.foldl([], shift) |> List.reverse() |> settle()
  end

  # The stack has the latest token on top.
  defp shift(token :: Token, stack :: [Token]) :: [Token] do
    case token do
      closer :: Delimiter if closer.closes ->
        close(closer, stack)
      _ ->
        [token | stack]
    end
  end

  defp close(closer :: Delimiter, stack :: [Token]) :: [Token] do
    def search(below :: [Token], inside :: [Token]) :: [Token] do
      case List.first(below) do
        nil ->
          [%Delimiter{closer | unmatched: true} | stack]
        opener :: Delimiter if Delimiter.pair?(opener, closer) ->
          used = min(2, min(opener.count, closer.count))
          joined = [wrap(closer.sign, used, settle(inside)) | keep(opener, used, tl(below))]

          if closer.count > used do
            close(%Delimiter{closer | count: closer.count - used}, joined)
          else
            joined
          end
        earlier :: Delimiter if earlier.unmatched and Delimiter.pairs_alike?(earlier, closer) ->
          search([], [])
        other ->
          search(tl(below), [other | inside])
      end
    end

    search(stack, [])
  end

  defp keep(opener :: Delimiter, used :: i64, stack :: [Token]) :: [Token] if opener.count > used do
    [%Delimiter{opener | count: opener.count - used, unmatched: false} | stack]
  end

  defp keep(_ :: Delimiter, _ :: i64, stack :: [Token]) :: [Token] do
    stack
  end

  defp wrap(sign :: String, used :: i64, children :: [Inline]) :: Inline do
    cond do
      sign == "~" ->
        {:struck, children}
      used == 2 ->
        {:strong, children}
      true ->
        {:emphasis, children}
    end
  end

  # Delimiters that found no partner are text, and neighbouring texts are one.
  defp settle(tokens :: [Token]) :: [Inline] do
    def join(token :: Token, earlier :: [Inline]) :: [Inline] do
      case {token, earlier} do
        {lone, _} :: {Delimiter, [Inline]} ->
          join({:text, "#{lone}"}, earlier)
        {{:text, second}, [{:text, first} | rest]} ->
          [{:text, first <> second} | rest]
        {inline, _} :: {Inline, [Inline]} ->
          [inline | earlier]
      end
    end

    # Appending to a text is quick, and putting something in front of it is not.
    tokens |> List.foldl([], join) |> List.reverse()
  end
end
