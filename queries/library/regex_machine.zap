# Pike's virtual machine: it follows every way through a program at once, so it reads each code point only once.
defmodule Regex.Machine do
  import Bitwise
  import Regex.Compiler, only: [type: Instruction, type: Program, type: Starts]

  # The number and the offset of each `:mark` that was passed, latest first.
  type Marks = [{i64, i64}]

  # The offsets of its start and its end.
  type Match = {i64, i64, Marks}

  # The instruction that it runs next, and the offset at which it started.
  type Thread = {i64, i64, Marks}

  # What one offset has led to: the threads for the next, last first; the joins that were passed, of which the first 64
  # are bits; and a match, which ends every thread that ranks below it.
  type Round = {[Thread], u64, Set(i64), Match | nil}

  # An offset, its code point or -1, and the offset at which no match may end.
  type Place = {i64, i64, i64}

  # The first match from `offset` on that does not end at `barred`. With `any`, it is whichever is found soonest.
  def search(program :: Program, text :: String, offset :: i64, barred :: i64, any :: Bool) :: Match | nil do
    advance(program, text, next_start(program.3, text, offset), barred, any, [], nil)
  end

  defp next_start({low, high, past_ascii, can_be_empty} :: Starts, text :: String, offset :: i64) :: i64 do
    byte = Utf8.byte_at(text, offset)

    cond do
      can_be_empty or byte < 0 ->
        offset
      byte < 128 and Regex.Class.masked?(low, high, byte) ->
        offset
      byte >= 128 and past_ascii ->
        offset
      true ->
        next_start({low, high, past_ascii, can_be_empty}, text, offset + 1)
    end
  end

  defp advance(
    program :: Program,
    text :: String,
    offset :: i64,
    barred :: i64,
    any :: Bool,
    threads :: [Thread],
    best :: Match | nil
  ) :: Match | nil do
    {point, next} = Utf8.point_at(text, offset)
    place = {offset, point, barred}
    continued = run_all(program.0, text, place, threads, {[], 0, Set.new(), nil})

    {waiting, _, _, found} = if best == nil and continued.3 == nil do
      run(program.0, text, place, {program.1, offset, []}, continued)
    else
      continued
    end

    winner = if found == nil do
      best
    else
      found
    end

    cond do
      point < 0 or (winner != nil and (any or List.empty?(waiting))) ->
        winner
      List.empty?(waiting) ->
        advance(program, text, next_start(program.3, text, next), barred, any, [], nil)
      true ->
        advance(program, text, next, barred, any, List.reverse(waiting), winner)
    end
  end

  defp run_all(
    code :: Vector(Instruction),
    text :: String,
    place :: Place,
    threads :: [Thread],
    round :: Round
  ) :: Round do
    case {threads, round.3} do
      {[thread | rest], nil} ->
        run_all(code, text, place, rest, run(code, text, place, thread, round))
      _ ->
        round
    end
  end

  defp run(code :: Vector(Instruction), text :: String, place :: Place, thread :: Thread, round :: Round) :: Round do
    {index, start, marks} = thread
    {offset, point, barred} = place
    {waiting, passed, passed_later, found} = round

    case code[index] do
      {:class, class, next} if point >= 0 and Regex.Class.member?(class, point) ->
        {[{next, start, marks} | waiting], passed, passed_later, found}
      {:split, first, second} ->
        preferred = run(code, text, place, {first, start, marks}, {waiting, passed, passed_later, found})

        if preferred.3 == nil do
          run(code, text, place, {second, start, marks}, preferred)
        else
          preferred
        end
      {:join, number, next} if number < 64 and band(bsr(passed, number), 1) == 0 ->
        one :: u64 = 1
        run(code, text, place, {next, start, marks}, {waiting, bor(passed, bsl(one, number)), passed_later, found})
      {:join, number, next} if number >= 64 and not Set.member?(passed_later, number) ->
        run(code, text, place, {next, start, marks}, {waiting, passed, Set.put(passed_later, number), found})
      {:mark, number, next} ->
        run(code, text, place, {next, start, [{number, offset} | marks]}, {waiting, passed, passed_later, found})
      {:anchor, kind, next} if holds?(kind, Utf8.byte_at(text, offset - 1), point) ->
        run(code, text, place, {next, start, marks}, {waiting, passed, passed_later, found})
      :match if offset != barred ->
        {waiting, passed, passed_later, {start, offset, marks}}
      _ ->
        {waiting, passed, passed_later, found}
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
