# Does what its first argument says, for the tests of tasks, channels and sockets.
defmodule Square do
  @all Task.map(1..4, &(&1 * &1))

  def listed?(n :: i64) :: Bool if n in Task.map(1..4, &(&1 * &1)) do
    n in @all
  end

  def listed?(_n :: i64) :: Bool do
    false
  end
end

def show(value :: a) :: Nil do
  println(inspect(value))
end

def depth(n :: i64) :: i64 do
  if n == 0 do
    0
  else
    1 + depth(n - 1)
  end
end

def fibonacci(n :: i64) :: i64 do
  if n < 2 do
    n
  else
    left = Task.async(fn -> fibonacci(n - 1) end)
    fibonacci(n - 2) + Task.await(left)
  end
end

def values() :: Nil do
  task = Task.async(fn -> "made #{6 * 7}" end)
  wider :: Task(String | nil) = task
  show({Task.await(task), Task.await(wider), Task.await_many([task, task])})
  show(Task.await(Task.async(fn -> fn n :: i64 -> n + length([task]) end end))(1))
  show(Task.await(Task.await(Task.async(fn -> Task.async(fn -> [:inner] end) end))))
  show({Task.map(%{1 => :a, 2 => :b}, & &1.1), Task.map(Stream.iterate(1, &(&1 * 2)) |> Stream.take(3), &(-&1))})
  show({Task.map([[1, 2], [], [3]], fn row -> Task.map(row, &"#{&1}") end), Square.listed?(9), Square.listed?(8)})
  show(fibonacci(12))
  one :: Channel(i64) = Channel.new(9_223_372_036_854_775_807)
  other :: Channel(i64) = Channel.new(1)
  show({task == task, one == one, one == other, Set.size(Set.from_list([one, other, one])), task})
  for n <- 1..5 do
    Channel.send(one, n)
  end
  show({Enum.take(one, 2), Channel.receive(one, 0), Channel.receive(other, -1)})
  Channel.close(one)
  Channel.close(one)
  show({Enum.to_list(one), Channel.receive(one, 9_223_372_036_854_775_807)})
  requests :: Channel({String, Channel(String)}) = Channel.new(1)
  server = Task.async(fn ->
    for {text, reply} <- requests do
      Channel.send(reply, String.upcase(text))
    end
  end)
  reply :: Channel(String) = Channel.new(2)
  Channel.send(requests, {"first", reply})
  Channel.send(requests, {"left unread", reply})
  Channel.close(requests)
  Task.await(server)
  show(Channel.receive(reply))
end

def wait_together(count :: i64) :: Nil do
  ready :: Channel(String) = Channel.new(count)
  gate :: Channel(Nil) = Channel.new(1)
  tasks = for n <- 1..count do
    Task.async(fn ->
      Channel.send(ready, inspect(%{n => Vector.from_list([n])}))
      Channel.receive(gate)
    end)
  end
  show(length(Enum.take(ready, count)))
  show(Task.map([1, 2], &(&1 + count)))
  Channel.close(gate)
  show(Enum.uniq(Task.await_many(tasks)))
end

def reason(result :: Result(a, OSError)) :: Atom do
  case result do
    {:ok, _} ->
      :ok
    {:error, problem} ->
      problem.reason
  end
end

def pair(listener :: TCP.Listener) :: {TCP.Socket, TCP.Socket} do
  {TCP.connect("localhost", TCP.port(listener))!, TCP.accept(listener)!}
end

def read_all(socket :: TCP.Socket, seen :: Bytes) :: Bytes do
  case TCP.receive(socket, 9_000_000_000)! do
    <<>> ->
      seen
    data ->
      read_all(socket, seen <> data)
  end
end

def send_until_failure(socket :: TCP.Socket) :: Atom do
  with :ok <- reason(TCP.send(socket, "more")) do
    send_until_failure(socket)
  end
end

def greeter(listener :: TCP.Listener) :: {TCP.Socket, Task(Nil)} do
  {client, server} = pair(listener)
  {client, Task.async(fn -> TCP.send(server, "bye")! end)}
end

def sockets() :: Nil do
  listener = TCP.listen("localhost", 0)!
  port = TCP.port(listener)
  show({reason(TCP.listen("127.0.0.1", port)), reason(TCP.accept(listener, 1))})
  show({reason(TCP.listen("127.0.0.1", 65_536)), reason(TCP.listen("no host", 0))})

  {client, greeting} = greeter(listener)
  Task.await(greeting)
  show(TCP.receive(client, 2, 0))
  show({read_all(client, <<>>), reason(TCP.receive(client, 0))})
  show(send_until_failure(client) in [:epipe, :econnreset])

  {client, server} = pair(listener)
  reader = Task.async(fn -> read_all(server, <<>>) end)
  TCP.send(client, "last use")!
  show(Bytes.size(Task.await(reader)))

  {client, server} = pair(listener)
  senders = for letter <- ["a", "b"] do
    Task.async(fn -> TCP.send(client, String.duplicate(letter, 4_000_000))! end)
  end
  reader = Task.async(fn -> Bytes.to_string(read_all(server, <<>>))! end)
  _ = Task.await_many(senders)
  TCP.close_write(client)!
  received = Task.await(reader)
  show({String.byte_size(received), String.contains?(received, "ab") != String.contains?(received, "ba")})

  {client, server} = pair(listener)
  inherited = System.cmd("sh", ["-c", "for n in 3 4 5 6 7 8 9; do [ -S /dev/fd/$n ] && echo $n; done"])!
  show(inherited.output)
  waiters = [Task.async(fn -> reason(TCP.receive(server, 1)) end), Task.async(fn -> reason(TCP.accept(listener)) end)]
  System.sleep(20)
  TCP.close(server)
  TCP.close(listener)
  TCP.close(listener)
  show({Task.await_many(waiters), TCP.receive(client, 1), TCP.send(server, <<>>)})
  println(String.replace("#{inspect(TCP.connect("127.0.0.1", port))}", "#{port}", "N"))
end

def main([word | rest]) do
  number = Integer.parse(List.first(rest) || "0")!
  channel :: Channel(i64) = Channel.new(1)
  case word do
    "values" ->
      values()
    "sockets" ->
      sockets()
    "named host" ->
      listener = TCP.listen("127.0.0.1", 0)!
      show(Enum.map(["known.test", "unknown.test"], &reason(TCP.connect(&1, TCP.port(listener)))))
      TCP.close(listener)
    "wait" ->
      wait_together(number)
    "short" ->
      show(Enum.sum(Task.await_many(Enum.map(1..number, fn n -> Task.async(fn -> n end) end))))
    "depth" ->
      show(Task.await(Task.async(fn -> depth(number) end)))
    "print" ->
      _ = Task.await_many(
        Enum.map(["a", "b", "c", "d"], fn letter ->
          Task.async(fn ->
            for _ <- 1..number do
              println(String.duplicate(letter, 100))
              IO.warn(String.duplicate(letter, 100))
            end
          end)
        end)
      )
    "read" ->
      readers = Enum.map(1..4, fn _ -> Task.async(fn -> Enum.to_list(IO.lines()) end) end)
      show(readers |> Task.await_many() |> Enum.concat() |> Enum.map(&Integer.parse(&1)!) |> Enum.sum())
    "input" ->
      _ = Task.async(fn ->
        println("asking")
        Channel.send(channel, String.length(IO.read_all()))
      end)
      show(Channel.receive(channel))
    "deadlock" ->
      _ = Task.async(fn -> System.sleep(10) end)
      _ = Task.await(Task.async(fn -> Channel.receive(channel) end))
    "full" ->
      Channel.send(channel, 1)
      Channel.send(channel, 2)
    "closed" ->
      sender = Task.async(fn -> Enum.each(1..2, &Channel.send(channel, &1)) end)
      System.sleep(10)
      Channel.close(channel)
      Task.await(sender)
    "capacity" ->
      _empty :: Channel(i64) = Channel.new(number)
    "panic" ->
      show(Task.map([1, 0, 0, 0], &(1 / &1)))
    "halt" ->
      Task.await(Task.async(fn -> System.halt(number) end))
    _ ->
      _ = Task.async(fn -> System.sleep(600_000) end)
      println("left")
  end
  nil
end
