# Gives each connection a task.
defmodule Service.Server do
  alias Service.{Limits, Request, Response}

  type Handler = (Request -> Response)

  def run(listener :: TCP.Listener, limits :: Limits, handler :: Handler) :: Nil do
    accept(listener, Channel.new(limits.connections), limits, handler)
  end

  # Each open connection has a value in `open`, so a full channel makes the next ones wait.
  defp accept(listener :: TCP.Listener, open :: Channel(Nil), limits :: Limits, handler :: Handler) :: Nil do
    case TCP.accept(listener) do
      {:ok, socket} ->
        Channel.send(open, nil)
        _ = Task.async(fn ->
          _ = converse(socket, <<>>, limits, handler)
          Channel.receive(open)
        end)
      {:error, problem} ->
        # Most likely there are too many open files, and some will soon close.
        IO.warn(problem.message)
        System.sleep(100)
    end
    accept(listener, open, limits, handler)
  end

  defp converse(socket :: TCP.Socket, unread :: Bytes, limits :: Limits, handler :: Handler) :: Result(Nil, OSError) do
    case Request.read(socket, unread, limits) do
      {:ok, {request, rest}} ->
        TCP.send(socket, Response.encode(handler(request), request.keeps_alive))?
        if request.keeps_alive do
          converse(socket, rest, limits, handler)
        else
          {:ok, nil}
        end
      {:error, :gone} ->
        {:ok, nil}
      {:error, status :: i64} ->
        TCP.send(socket, Response.encode(Response.error(status), false))?
        TCP.close_write(socket)?
        drain(socket, 16)
    end
  end

  # Closing with unread data resets a connection, and the client might then never see the response.
  defp drain(socket :: TCP.Socket, reads :: i64) :: Result(Nil, OSError) do
    if reads > 0 and Bytes.size(TCP.receive(socket, 32_768, 100)?) > 0 do
      drain(socket, reads - 1)
    else
      {:ok, nil}
    end
  end
end
