# Guesses what a misspelt name was meant to be.
defmodule Site.Spelling do
  @most_edits 2

  # The message for a name that is none of the known ones.
  #
  #     zap> unknown("filter", "upcas", ["raw", "upcase"])
  #     "There is no filter `upcas`. Did you mean `upcase`?"
  def unknown(kind :: String, name :: String, known :: c) :: String where c: Enumerable(String) do
    case closest(name, known) do
      nil ->
        "There is no #{kind} `#{name}`."
      guess ->
        "There is no #{kind} `#{name}`. Did you mean `#{guess}`?"
    end
  end

  defp closest(name :: String, known :: c) :: String | nil where c: Enumerable(String) do
    {edits, guess} = known |> Enum.map(&{distance(name, &1), &1}) |> Enum.min()?

    if edits <= @most_edits do
      guess
    end
  end

  # How many letters must be added, dropped or changed to turn one word into the other.
  #
  #     zap> distance("kitten", "sitting")
  #     3
  def distance(left :: String, right :: String) :: i64 do
    letters = String.codepoints(right)

    last_row = Enum.reduce(String.codepoints(left), Enum.to_list(0..length(letters)), fn letter, row ->
      first = hd(row) + 1

      rest = Enum.scan(Enum.zip(letters, Enum.zip(row, tl(row))), first, fn {other, {diagonal, above}}, before ->
        if other == letter do
          diagonal
        else
          1 + min(diagonal, min(above, before))
        end
      end)

      [first | rest]
    end)

    List.last(last_row)!
  end
end
