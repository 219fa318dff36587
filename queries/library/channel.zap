# A queue of values between tasks, which any number may send to and receive from.
#
# `for` and `Enum` receive from a channel until it is closed. If every task waits for another with no timeout, the
# program panics with `deadlock`.
defmodule Channel do
  defstruct(a) do
    # No other task, channel or socket has this number.
    id :: i64
    _queue :: Queue(a)
  end

  # The runtime's queue, and the functions that put a value in a box and take it out.
  opaque Queue(a) = {Box.Box, (a -> Box.Box), (Box.Box -> a)}

  defimpl Enumerable(a), for: Channel(a) do
    def reduce_while(channel, acc, step) do
      case Channel.receive(channel) do
        {:ok, value} ->
          case step(value, acc) do
            {:cont, next} ->
              reduce_while(channel, next, step)
            {:halt, result} ->
              result
          end
        :closed ->
          acc
      end
    end
  end

  # A channel that holds up to `capacity` values, which must be at least 1. Their type is the one that is expected.
  #
  #     zap> words :: Channel(String) = Channel.new(16)
  #     zap> Channel.send(words, "fig")
  #     zap> Channel.receive(words)
  #     {:ok, "fig"}
  def new(capacity :: i64) :: Channel(a) do
    def box(value :: a) :: Box.Box do
      @box(value)
    end

    def open(boxed :: Box.Box) :: a do
      @unbox(boxed)
    end

    if capacity < 1 do
      panic("a channel's capacity must be at least 1, not #{capacity}")
    end

    %Channel{id: handle_number(), _queue: {new_queue(capacity), box, open}}
  end

  # Waits for room, and adds the value. Panics if the channel is closed, or is closed meanwhile.
  def send(channel :: Channel(a), value :: a) :: Nil do
    {queue, box, _} = channel._queue
    put(queue, box(value))
  end

  # Waits for the oldest value. It gives `:closed` once the channel is closed and empty.
  def receive(channel :: Channel(a)) :: {:ok, a} | :closed do
    {queue, _, open} = channel._queue
    case take(queue, nil) do
      {:ok, boxed} ->
        {:ok, open(boxed)}
      _ ->
        :closed
    end
  end

  # As `receive/1`, but gives up after some milliseconds. With 0 or less it does not wait.
  #
  #     zap> words :: Channel(String) = Channel.new(1)
  #     zap> Channel.receive(words, 0)
  #     :timeout
  def receive(channel :: Channel(a), milliseconds :: i64) :: {:ok, a} | :closed | :timeout do
    {queue, _, open} = channel._queue
    case take(queue, milliseconds) do
      {:ok, boxed} ->
        {:ok, open(boxed)}
      :closed ->
        :closed
      :timeout ->
        :timeout
    end
  end

  # Ends the channel. The values in it can still be received, and closing it again does nothing.
  #
  #     zap> numbers :: Channel(i64) = Channel.new(2)
  #     zap> Channel.send(numbers, 7)
  #     zap> Channel.close(numbers)
  #     zap> Enum.to_list(numbers)
  #     [7]
  def close(channel :: Channel(a)) :: Nil do
    {queue, _, _} = channel._queue
    @channel_close(queue)
  end

  defp new_queue(capacity :: i64) :: Box.Box do
    @channel_new(capacity)
  end

  defp put(queue :: Box.Box, boxed :: Box.Box) :: Nil do
    @channel_send(queue, boxed)
  end

  defp take(queue :: Box.Box, milliseconds :: i64 | nil) :: {:ok, Box.Box} | :closed | :timeout do
    @channel_receive(queue, milliseconds)
  end

  defp handle_number() :: i64 do
    @handle_number()
  end
end
