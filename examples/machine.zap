# A stack machine, with an assembler for labels and macros that write its programs.

defmodule Assembler do
  type Operator = :add | :subtract | :multiply | :remainder
  type Plain = {:push, i64} | {:load, Atom} | {:store, Atom} | Operator | :print
  type Source = Plain | {:label, Atom} | {:jump, Atom} | {:jump_if_zero, Atom}
  type Code = Plain | {:jump, i64} | {:jump_if_zero, i64}

  # `set(:x, [...])` runs the instructions and stores what they leave.
  defmacro set(name :: AST, value :: AST) :: AST do
    quote do
      [unquote_splicing(value), {:store, unquote(name)}]
    end
  end

  defmacro until_zero(name :: AST, body :: AST) :: AST do
    quote do
      start :: [Source] = [{:label, :again}, {:load, unquote(name)}, {:jump_if_zero, :done}]
      List.flatten([start, unquote_splicing(body), [{:jump, :again}, {:label, :done}]])
    end
  end

  def assemble(source :: [Source]) :: Vector(Code) do
    labels = find_labels(source, 0, %{})

    def encode(line :: Source) :: [Code] do
      case line do
        {:label, _} ->
          []
        {:jump, label} ->
          [{:jump, labels[label]!}]
        {:jump_if_zero, label} ->
          [{:jump_if_zero, labels[label]!}]
        plain ->
          [plain]
      end
    end

    source |> List.flat_map(encode) |> Vector.from_list()
  end

  defp find_labels(source :: [Source], address :: i64, found :: %{Atom => i64}) :: %{Atom => i64} do
    case source do
      [] ->
        found
      [{:label, name} | rest] ->
        find_labels(rest, address, Map.put(found, name, address))
      [_ | rest] ->
        find_labels(rest, address + 1, found)
    end
  end
end

defmodule Machine do
  import Assembler, only: [type: Code, type: Operator]

  defstruct do
    next :: i64 = 0
    stack :: [i64] = []
    memory :: %{Atom => i64} = %{}
    printed :: [i64] = []
  end

  def run(code :: Vector(Code)) :: {:ok, [i64]} | {:error, String} do
    def loop(machine :: Machine) :: {:ok, [i64]} | {:error, String} if machine.next == Vector.size(code) do
      {:ok, List.reverse(machine.printed)}
    end

    def loop(machine :: Machine) :: {:ok, [i64]} | {:error, String} do
      case step(code[machine.next], %Machine{machine | next: machine.next + 1}) do
        moved :: Machine ->
          loop(moved)
        fault ->
          {:error, "#{fault} at #{machine.next}"}
      end
    end

    loop(%Machine{})
  end

  defp step(instruction :: Code, machine :: Machine) :: Machine | String do
    case {instruction, machine.stack} do
      {{:push, value}, stack} ->
        %Machine{machine | stack: [value | stack]}
      {{:load, name}, stack} ->
        %Machine{machine | stack: [Map.get(machine.memory, name, 0) | stack]}
      {{:store, name}, [top | rest]} ->
        %Machine{machine | stack: rest, memory: Map.put(machine.memory, name, top)}
      {{:jump, address}, _} ->
        %Machine{machine | next: address}
      {{:jump_if_zero, address}, [0 | rest]} ->
        %Machine{machine | next: address, stack: rest}
      {{:jump_if_zero, _}, [_ | rest]} ->
        %Machine{machine | stack: rest}
      {:print, [top | rest]} ->
        %Machine{machine | stack: rest, printed: [top | machine.printed]}
      {:remainder, [0, _ | _]} ->
        "division by zero"
      {operator, [right, left | rest]} :: {Operator, [i64]} ->
        %Machine{machine | stack: [calculate(operator, left, right) | rest]}
      _ ->
        "empty stack"
    end
  end

  defp calculate(operator :: Operator, left :: i64, right :: i64) :: i64 do
    case operator do
      :add ->
        left + right
      :subtract ->
        left - right
      :multiply ->
        left * right
      :remainder ->
        left rem right
    end
  end
end

import Assembler

def factorials(count :: i64) :: [Source] do
  List.flatten([
    set(:left, [{:push, count}]),
    set(:product, [{:push, 1}]),
    until_zero(
      :left,
      [
        set(:product, [{:load, :product}, {:load, :left}, :multiply]),
        set(:left, [{:load, :left}, {:push, 1}, :subtract]),
        [{:load, :product}, :print]
      ]
    )
  ])
end

def divisor(a :: i64, b :: i64) :: [Source] do
  List.flatten([
    set(:a, [{:push, a}]),
    set(:b, [{:push, b}]),
    until_zero(:b, [[{:load, :b}], set(:b, [{:load, :a}, {:load, :b}, :remainder]), [{:store, :a}]]),
    [{:load, :a}, :print]
  ])
end

def show(source :: [Source]) :: Nil do
  source |> assemble() |> Machine.run() |> inspect() |> println()
end

def main() do
  show(factorials(5))
  show(divisor(84, 36))
  show([{:push, 1}, :add])
  show([{:push, 1}, {:push, 0}, :remainder])
end
