# Turns a tree into the instructions of an automaton, by Thompson's construction.
defmodule Regex.Compiler do
  import Bitwise
  import Regex.Parser, only: [type: Tree]
  import Regex.Program

  # The instructions so far, and how many are joins.
  type Code = {Vector(Instruction), i64}

  @max_size 100_000

  # The program for a tree.
  def compile(tree :: Tree, names :: [String]) :: Result(Regex.Program, String) do
    if size(tree) > @max_size do
      {:error, "the pattern is too large: with its repetitions written out, it has more than #{@max_size} parts"}
    else
      {entry, {instructions, _}} = emit(tree, 0, {Vector.from_list([:match]), 0})
      ways = starts(tree)
      {:ok, %Regex.Program{code: instructions, entry: entry, names: names, starts: ways, first: only_start(ways)}}
    end
  end

  defp size(tree :: Tree) :: i64 do
    parts = case tree do
      {:sequence, trees} ->
        Enum.sum(List.map(trees, size))
      {:choice, first, second} ->
        size(first) + size(second) + 1
      {:group, _, inner} ->
        size(inner) + 1
      {:repeat, inner, least, most, _} ->
        size(inner) * max(max(least, most), 1) + 1
      _ ->
        1
    end

    min(max(parts, 1), @max_size + 1)
  end

  defp starts(tree :: Tree) :: Starts do
    case tree do
      {:class, class} ->
        {class.low, class.high, Regex.Class.past_ascii?(class), false}
      {:anchor, _} ->
        {0, 0, false, true}
      {:sequence, trees} ->
        nothing :: Starts = {0, 0, false, true}

        List.foldl(trees, nothing, fn part, before ->
          if before.3 do
            either({before.0, before.1, before.2, false}, starts(part))
          else
            before
          end
        end)
      {:choice, first, second} ->
        either(starts(first), starts(second))
      {:group, _, inner} ->
        starts(inner)
      {:repeat, inner, least, _, _} ->
        either({0, 0, false, least == 0}, starts(inner))
    end
  end

  defp only_start({low, high, past_ascii, can_be_empty} :: Starts) :: String do
    case Enum.filter(0..127, &Regex.Class.masked?(low, high, &1)) do
      [point] if not (past_ascii or can_be_empty) ->
        String.from_charlist([point])
      _ ->
        ""
    end
  end

  defp either(one :: Starts, other :: Starts) :: Starts do
    {bor(one.0, other.0), bor(one.1, other.1), one.2 or other.2, one.3 or other.3}
  end

  defp push({instructions, joins} :: Code, instruction :: Instruction) :: {i64, Code} do
    index = Vector.size(instructions)
    {index, {Vector.push(instructions, instruction), joins}}
  end

  defp join({instructions, joins} :: Code, next :: i64) :: {i64, Code} do
    push({instructions, joins + 1}, {:join, joins, next})
  end

  defp split(code :: Code, more :: i64, done :: i64, is_greedy :: Bool) :: {i64, Code} do
    if is_greedy do
      push(code, {:split, more, done})
    else
      push(code, {:split, done, more})
    end
  end

  # Gives the index at which the tree's code starts. That code goes on to `next`.
  defp emit(tree :: Tree, next :: i64, code :: Code) :: {i64, Code} do
    case tree do
      {:class, class} ->
        push(code, {:class, class, next})
      {:anchor, kind} ->
        push(code, {:anchor, kind, next})
      {:sequence, trees} ->
        List.foldr(trees, {next, code}, fn part, {later, more} -> emit(part, later, more) end)
      {:choice, first, second} ->
        {exit, joined} = join(code, next)
        {left, one} = emit(first, exit, joined)
        {right, both} = emit(second, exit, one)
        push(both, {:split, left, right})
      {:group, number, inner} ->
        {closing, closed} = push(code, {:mark, -number, next})
        {body, filled} = emit(inner, closing, closed)
        push(filled, {:mark, number, body})
      {:repeat, inner, 0, -1, is_greedy} ->
        emit({:repeat, {:repeat, inner, 1, -1, is_greedy}, 0, 1, is_greedy}, next, code)
      {:repeat, inner, least, -1, is_greedy} ->
        {entry, looped} = loop(inner, is_greedy, next, code)
        emit({:sequence, List.duplicate(inner, least - 1)}, entry, looped)
      {:repeat, inner, least, most, is_greedy} ->
        {entry, optional} = up_to(inner, most - least, is_greedy, next, code)
        emit({:sequence, List.duplicate(inner, least)}, entry, optional)
    end
  end

  # The loop's head is written last, once the start of its body is known.
  defp loop(inner :: Tree, is_greedy :: Bool, next :: i64, code :: Code) :: {i64, Code} do
    number = code.1
    {head, opened} = join(code, -1)
    {again, tested} = split(opened, head, next, is_greedy)
    {body, {instructions, joins}} = emit(inner, again, tested)
    {head, {Vector.set(instructions, head, {:join, number, body}), joins}}
  end

  defp up_to(inner :: Tree, count :: i64, is_greedy :: Bool, next :: i64, code :: Code) :: {i64, Code} do
    {exit, joined} = join(code, next)

    Enum.reduce(1..count, {exit, joined}, fn _, {later, more} ->
      {body, filled} = emit(inner, later, more)
      split(filled, body, exit, is_greedy)
    end)
  end
end
