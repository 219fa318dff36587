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
        {journey, rest} if Set.member?(settled, journey.at) ->
          visit(rest, settled)
        {journey, rest} ->
          def offer(link :: Graph.Link, waiting :: Heap.Queue(Journey)) :: Heap.Queue(Journey) do
            Heap.push(waiting, Journey.extend(journey, link))
          end

          visit(List.foldl(Graph.links(network, journey.at), rest, offer), Set.put(settled, journey.at))
      end
    end

    visit(Heap.push(:empty, %Journey{at: from}), Set.new())
  end
end
