# A run of `*`, `_` or `~`, which may open or close emphasis according to its neighbours.
defmodule Markdown.Delimiter do
  import Markdown.Text, only: [space?: 1, punctuation?: 1]

  defstruct do
    sign :: String
    count :: i64
    opens :: Bool
    closes :: Bool
    # It found no opener before it, so a later closer of its kind need search no further back.
    unmatched :: Bool = false
  end

  def new(sign :: String, count :: i64, before :: String, following :: String) :: Markdown.Delimiter do
    left = leans?(following, before)
    right = leans?(before, following)
    within_word = sign == "_" and left and right

    %Markdown.Delimiter{
      sign: sign,
      count: count,
      opens: left and (not within_word or punctuation?(before)),
      closes: right and (not within_word or punctuation?(following))
    }
  end

  # Whether a run belongs to the character on its `near` side.
  defp leans?(near :: String, far :: String) :: Bool do
    not space?(near) and (not punctuation?(near) or space?(far) or punctuation?(far))
  end

  def pair?(opener :: Markdown.Delimiter, closer :: Markdown.Delimiter) :: Bool do
    ambiguous = opener.closes or closer.opens
    crosses = ambiguous and (opener.count + closer.count) rem 3 == 0 and opener.count rem 3 != 0
    long_enough = opener.sign != "~" or min(opener.count, closer.count) >= 2
    opener.opens and opener.sign == closer.sign and long_enough and not crosses
  end

  # Whether two closers pair with the same openers.
  def pairs_alike?(one :: Markdown.Delimiter, other :: Markdown.Delimiter) :: Bool do
    same_size = one.count rem 3 == other.count rem 3 and min(one.count, 2) == min(other.count, 2)
    one.sign == other.sign and one.opens == other.opens and same_size
  end

  def to_string(delimiter :: Markdown.Delimiter) :: String do
    String.duplicate(delimiter.sign, delimiter.count)
  end
end
