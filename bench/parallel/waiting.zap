# Has many tasks wait at once, each after a little work on the heap.
def main([given]) do
  count = Integer.parse(given)!
  ready :: Channel(String) = Channel.new(count)
  gate :: Channel(Nil) = Channel.new(1)
  tasks = for n <- 1..count do
    Task.async(fn ->
      Channel.send(ready, inspect(%{n => ["task #{n}"]}))
      Channel.receive(gate)
    end)
  end
  _ = Enum.take(ready, count)
  Channel.close(gate)
  println("#{length(Task.await_many(tasks))}")
end
