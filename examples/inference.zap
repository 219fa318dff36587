# Infers the types of lambda terms, by unification.

defmodule Types do
  type Type = :int | :bool | {:variable, i64} | {:arrow, Type, Type}
  type Solution = %{i64 => Type}

  def resolve(kind :: Type, solution :: Solution) :: Type do
    case kind do
      {:variable, id} if Map.has_key?(solution, id) ->
        resolve(solution[id]!, solution)
      {:arrow, from, to} ->
        {:arrow, resolve(from, solution), resolve(to, solution)}
      other ->
        other
    end
  end

  def unify(left :: Type, right :: Type, solution :: Solution) :: {:ok, Solution} | {:error, String} do
    case {resolve(left, solution), resolve(right, solution)} do
      {same, same} ->
        {:ok, solution}
      {{:variable, id}, other} ->
        bind(id, other, solution)
      {other, {:variable, id}} ->
        bind(id, other, solution)
      {{:arrow, a, b}, {:arrow, c, d}} ->
        unify(b, d, unify(a, c, solution)?)
      {one, other} ->
        {:error, "#{show(one)} is not #{show(other)}"}
    end
  end

  # Names the variables a, b, c in the order that they appear.
  def show(whole :: Type) :: String do
    ids = whole |> variables() |> List.uniq()
    names = List.foldl(ids, %{}, &Map.put(&2, &1, String.from_charlist([?a + Map.size(&2)])))

    def spell(kind :: Type) :: String do
      case kind do
        {:variable, id} ->
          names[id] || "?"
        {:arrow, {:arrow, a, b}, to} ->
          "(#{spell({:arrow, a, b})}) -> #{spell(to)}"
        {:arrow, from, to} ->
          "#{spell(from)} -> #{spell(to)}"
        simple ->
          to_string(simple)
      end
    end

    spell(whole)
  end

  defp bind(id :: i64, kind :: Type, solution :: Solution) :: {:ok, Solution} | {:error, String} do
    if id in variables(kind) do
      {:error, "infinite type"}
    else
      {:ok, Map.put(solution, id, kind)}
    end
  end

  defp variables(kind :: Type) :: [i64] do
    case kind do
      {:variable, id} ->
        [id]
      {:arrow, from, to} ->
        variables(from) ++ variables(to)
      _ ->
        []
    end
  end
end

defmodule Checker do
  import Types

  type Term = i64 | Bool | String | {:lambda, String, Term} | {:apply, Term, Term} | {:if, Term, Term, Term}
  type Outcome = {:ok, Type, Checker} | {:error, String}

  defstruct do
    count :: i64 = 0
    solution :: Solution = %{}
  end

  def describe(term :: Term) :: String do
    case infer(term, %{"succ" => {:arrow, :int, :int}}, %Checker{}) do
      {:ok, kind, state} ->
        kind |> resolve(state.solution) |> show()
      {:error, reason} ->
        "error: " <> reason
    end
  end

  defp fresh(state :: Checker) :: {Type, Checker} do
    {{:variable, state.count}, %Checker{state | count: state.count + 1}}
  end

  defp expect(state :: Checker, found :: Type, wanted :: Type, result :: Type) :: Outcome do
    {:ok, result, %Checker{state | solution: unify(found, wanted, state.solution)?}}
  end

  defp infer(term :: Term, scope :: %{String => Type}, state :: Checker) :: Outcome do
    case term do
      _ :: i64 ->
        {:ok, :int, state}
      _ :: Bool ->
        {:ok, :bool, state}
      name :: String ->
        case Map.fetch(scope, name) do
          {:ok, kind} ->
            {:ok, kind, state}
          :error ->
            {:error, "unknown name #{name}"}
        end
      {:lambda, name, body} ->
        {parameter, state} = fresh(state)
        with {:ok, result, state} <- infer(body, Map.put(scope, name, parameter), state) do
          {:ok, {:arrow, parameter, result}, state}
        end
      {:apply, function, argument} ->
        with {:ok, callee, state} <- infer(function, scope, state),
             {:ok, given, state} <- infer(argument, scope, state),
             {result, state} = fresh(state) do
          expect(state, callee, {:arrow, given, result}, result)
        end
      {:if, test, yes, no} ->
        with {:ok, condition, state} <- infer(test, scope, state),
             {:ok, _, state} <- expect(state, condition, :bool, :bool),
             {:ok, first, state} <- infer(yes, scope, state),
             {:ok, second, state} <- infer(no, scope, state) do
          expect(state, first, second, first)
        end
    end
  end
end

def main() do
  terms :: [Checker.Term] = [
    {:lambda, "x", "x"},
    {:lambda, "f", {:lambda, "g", {:lambda, "x", {:apply, "f", {:apply, "g", "x"}}}}},
    {:lambda, "b", {:if, "b", 1, {:apply, "succ", 2}}},
    {:lambda, "x", {:apply, "x", "x"}},
    {:apply, "succ", true},
    "y"
  ]
  terms |> List.map(Checker.describe) |> List.each(println)
end
