# A compiled pattern. Each instruction names the one that follows it.
defmodule Regex.Program do
  # `:split` prefers its first way. `:mark` records an offset, under a group's number at its start and the negative at
  # its end. Wherever two ways meet there is a `:join`, with its own number, so that only those need remembering.
  type Instruction =
    {:class, Regex.Class, i64}
    | {:anchor, Regex.Parser.Anchor, i64}
    | {:split, i64, i64}
    | {:mark, i64, i64}
    | {:join, i64, i64}
    | :match

  # The ASCII points that a match can start with as two masks, whether others can, and whether it can be empty.
  type Starts = {u64, u64, Bool, Bool}

  # `names` has one for each group, or `""`. `first` is the character that every match starts with, or `""`.
  defstruct do
    code :: Vector(Instruction)
    entry :: i64
    names :: [String]
    starts :: Starts
    first :: String
  end
end
