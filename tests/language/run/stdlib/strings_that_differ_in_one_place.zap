# Short strings are compared and hashed a word at a time, in a way that depends on their length.
def with_letter(size :: i64, at :: i64, letter :: String) :: String do
  String.duplicate("e", at) <> letter <> String.duplicate("e", size - at - 1)
end

def main() do
  mistakes = for size <- 1..70, at <- 0..(size - 1), letter <- ["d", "f", "E"] do
    plain = String.duplicate("e", size)
    changed = with_letter(size, at, letter)
    again = with_letter(size, at, letter)
    keys = Set.from_list([plain, changed, again])
    plain == changed or changed == plain or changed != again or Set.size(keys) != 2 or String.contains?(plain, changed)
  end
  println("#{Enum.count(mistakes, & &1)} of #{length(mistakes)}")
end
