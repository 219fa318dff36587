# Breadth-first search from several starts, in a graph that is held as adjacency vectors.
type Graph = Vector(Vector(i64))

def graph(size :: i64, edges :: i64) :: Graph do
  empty :: Graph = Vector.duplicate(Vector.new(), size)

  Enum.reduce(1..edges, empty, fn n, graph ->
    from = (n * 7919) rem size
    Vector.set(graph, from, Vector.push(graph[from], (n * n + 13) rem 1_000_003 rem size))
  end)
end

def search(graph :: Graph, queue :: Vector(i64), next :: i64, distances :: Vector(i64)) :: Vector(i64) do
  if next == Vector.size(queue) do
    distances
  else
    node = queue[next]

    {longer, known} = Enum.reduce(graph[node], {queue, distances}, fn other, {queue, distances} ->
      if distances[other] < 0 do
        {Vector.push(queue, other), Vector.set(distances, other, distances[node] + 1)}
      else
        {queue, distances}
      end
    end)

    search(graph, longer, next + 1, known)
  end
end

def total_distance(graph :: Graph, start :: i64) :: i64 do
  unknown = Vector.duplicate(-1, Vector.size(graph))
  Enum.sum(search(graph, Vector.from_list([start]), 0, Vector.set(unknown, start, 0)))
end

def main() do
  built = graph(200_000, 1_000_000)
  total = Enum.sum(Enum.map(1..15, fn start -> total_distance(built, start) end))
  println("#{total}")
end
