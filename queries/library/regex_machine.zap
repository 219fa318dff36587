# Pike's virtual machine: it follows every way through a program at once, so it reads each code point only once.
defmodule Regex.Machine do
  import Bitwise
  import Regex.Program

  # The number and the offset of each `:mark` that was passed, latest first.
  type Marks = [{i64, i64}]

  # The offsets of its start and its end.
  type Match = {i64, i64, Marks}

  # The instruction that it runs next, and the offset at which it started.
  type Thread = {i64, i64, Marks}

  # The first match from `offset` on that does not end at `barred`. With `any`, it is whichever is found soonest.
  def search(program :: Regex.Program, text :: String, offset :: i64, barred :: i64, any :: Bool) :: Match | nil do
    advance(program, text, offset, barred, any, [], nil)
  end

  defp can_start?({low, high, past_ascii, can_be_empty} :: Starts, byte :: i64) :: Bool do
    can_be_empty or byte < 0 or (byte >= 128 and past_ascii) or (byte < 128 and Regex.Class.masked?(low, high, byte))
  end

  defp first_start(program :: Regex.Program, text :: String, offset :: i64) :: i64 do
    case Utf8.find(text, program.first, offset) do
      -1 ->
        String.byte_size(text)
      found ->
        next_start(program.starts, text, found)
    end
  end

  defp next_start(starts :: Starts, text :: String, offset :: i64) :: i64 do
    if can_start?(starts, Utf8.byte_at(text, offset)) do
      offset
    else
      next_start(starts, text, offset + 1)
    end
  end

  # The threads that are `waiting` for this offset come lowest rank first.
  defp advance(
    program :: Regex.Program,
    text :: String,
    from :: i64,
    barred :: i64,
    any :: Bool,
    waiting :: [Thread],
    best :: Match | nil
  ) :: Match | nil do
    offset = if List.empty?(waiting) do
      first_start(program, text, from)
    else
      from
    end

    {point, next} = Utf8.point_at(text, offset)

    threads = if best == nil and can_start?(program.starts, point) do
      List.reverse([{program.entry, offset, []} | waiting])
    else
      List.reverse(waiting)
    end

    {survivors, found} = run(program.code, text, offset, point, barred, -1, 0, [], threads, [], 0, Set.new())

    winner = if found == nil do
      best
    else
      found
    end

    if point < 0 or (winner != nil and (any or List.empty?(survivors))) do
      winner
    else
      advance(program, text, next, barred, any, survivors, winner)
    end
  end

  # Runs one thread from `index`, or none for -1, and then the `pending` ones, until each has taken the point or failed.
  # A match ends those that rank below it. Of the joins that were passed at this offset, the first 64 are bits.
  #
  # The state is in separate parameters of one loop, so that it stays in registers.
  defp run(
    code :: Vector(Instruction),
    text :: String,
    offset :: i64,
    point :: i64,
    barred :: i64,
    index :: i64,
    start :: i64,
    marks :: Marks,
    pending :: [Thread],
    waiting :: [Thread],
    bits :: i64,
    joins :: Set(i64)
  ) :: {[Thread], Match | nil} do
    if index < 0 do
      case pending do
        [] ->
          {waiting, nil}
        [{next, from, held} | rest] ->
          run(code, text, offset, point, barred, next, from, held, rest, waiting, bits, joins)
      end
    else
      case code[index] do
        {:class, class, next} if point >= 0 and Regex.Class.member?(class, point) ->
          run(code, text, offset, point, barred, -1, 0, [], pending, [{next, start, marks} | waiting], bits, joins)
        {:split, first, second} ->
          more = [{second, start, marks} | pending]
          run(code, text, offset, point, barred, first, start, marks, more, waiting, bits, joins)
        {:join, number, next} if number < 64 and band(bits, bsl(1, number)) == 0 ->
          run(code, text, offset, point, barred, next, start, marks, pending, waiting, bor(bits, bsl(1, number)), joins)
        {:join, number, next} if number >= 64 and not Set.member?(joins, number) ->
          run(code, text, offset, point, barred, next, start, marks, pending, waiting, bits, Set.put(joins, number))
        {:mark, number, next} ->
          run(code, text, offset, point, barred, next, start, [{number, offset} | marks], pending, waiting, bits, joins)
        {:anchor, kind, next} if holds?(kind, Utf8.byte_at(text, offset - 1), point) ->
          run(code, text, offset, point, barred, next, start, marks, pending, waiting, bits, joins)
        :match if offset != barred ->
          {waiting, {start, offset, marks}}
        _ ->
          run(code, text, offset, point, barred, -1, 0, [], pending, waiting, bits, joins)
      end
    end
  end

  defp holds?(kind :: Regex.Parser.Anchor, before :: i64, point :: i64) :: Bool do
    case kind do
      :text_start ->
        before < 0
      :text_end ->
        point < 0
      :line_start ->
        before < 0 or before == 0x0A
      :line_end ->
        point < 0 or point == 0x0A
      :boundary ->
        word?(before) != word?(point)
      :no_boundary ->
        word?(before) == word?(point)
    end
  end

  # Whether `\w` matches the point.
  def word?(point :: i64) :: Bool do
    point == 0x5F or Utf8.digit_value(point) < 36
  end
end
