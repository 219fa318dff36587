# Dijkstra's algorithm.
defmodule Routes.Search do
  alias Routes.{Graph, Heap, Journey}

  def quickest(network :: Graph.Network, from :: String, to :: String) :: Journey | nil do
    def visit(queue :: Heap.Queue(Journey), settled :: Set(String)) :: Journey | nil do
      case Heap.pop(queue) do
        nil ->
          nil
        {journey, _} if journey.at == to ->
          journey
        {journey, rest} if journey.at in settled ->
          visit(rest, settled)
        {journey, rest} ->
          waiting = List.foldl(Graph.links(network, journey.at), rest, &Heap.push(&2, Journey.extend(journey, &1)))
          visit(waiting, Set.put(settled, journey.at))
      end
    end

    visit(Heap.push(:empty, %Journey{at: from}), Set.new())
  end
end
