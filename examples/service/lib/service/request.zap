# Reads HTTP/1.1 requests from a socket.
defmodule Service.Request do
  alias Service.{Limits, Request}

  defstruct do
    method :: String
    path :: String
    body :: Bytes = <<>>
    keeps_alive :: Bool
  end

  # The client has gone, or has earned this status.
  type Failure = :gone | i64

  # The next request, and the bytes that came after it. `unread` came after the one before.
  def read(socket :: TCP.Socket, unread :: Bytes, limits :: Limits) :: Result({Request, Bytes}, Failure) do
    deadline = now() + limits.idle_milliseconds

    def more(data :: Bytes) :: Result(Bytes, Failure) do
      case TCP.receive(socket, 4096, deadline - now()) do
        {:ok, part} if Bytes.size(part) > 0 ->
          {:ok, data <> part}
        {:error, %OSError{reason: :etimedout}} if Bytes.size(data) > 0 ->
          {:error, 408}
        _ ->
          {:error, :gone}
      end
    end

    # Reads until a blank line, which is not before `at`, and gives the offset after it.
    def find_body(data :: Bytes, at :: i64) :: Result({Bytes, i64}, Failure) do
      cond do
        at + 4 > limits.head_bytes ->
          {:error, 431}
        at + 4 > Bytes.size(data) ->
          find_body(more(data)?, at)
        data[at] == 13 and Bytes.slice(data, at, 4) == <<"\r\n\r\n">> ->
          {:ok, {data, at + 4}}
        true ->
          find_body(data, at + 1)
      end
    end

    def fill(data :: Bytes, size :: i64) :: Result(Bytes, Failure) do
      if Bytes.size(data) >= size do
        {:ok, data}
      else
        fill(more(data)?, size)
      end
    end

    {data, start} = find_body(unread, 0)?
    {request, size} = parse_head(Bytes.slice(data, 0, start - 4))?
    if size > limits.body_bytes do
      {:error, 413}
    else
      whole = fill(data, start + size)?
      rest = Bytes.slice(whole, start + size, Bytes.size(whole))
      {:ok, {%Request{request | body: Bytes.slice(whole, start, size)}, rest}}
    end
  end

  # The request without its body, and the size of that.
  defp parse_head(head :: Bytes) :: Result({Request, i64}, Failure) do
    with {:ok, text} <- Bytes.to_string(head),
         [first | lines] <- String.split(text, "\r\n"),
         [method, path, "HTTP/1." <> minor] <- String.split(first, " "),
         {:ok, size} <- body_size(header(lines, "content-length")) do
      if header(lines, "transfer-encoding") == [] do
        keeps_alive = minor == "1" and "close" not in header(lines, "connection")
        {:ok, {%Request{method: method, path: path, keeps_alive: keeps_alive}, size}}
      else
        {:error, 411}
      end
    else
      _ ->
        {:error, 400}
    end
  end

  # Every value that a header has, in lower case.
  defp header(lines :: [String], name :: String) :: [String] do
    for line <- lines, {key, value} <- [String.split_once(line, ":")], String.downcase(key) == name do
      String.downcase(String.trim(value))
    end
  end

  defp body_size(values :: [String]) :: {:ok, i64} | :error do
    case List.map(values, Integer.parse) do
      [] ->
        {:ok, 0}
      [{:ok, size}] if size >= 0 ->
        {:ok, size}
      _ ->
        :error
    end
  end

  defp now() :: i64 do
    System.monotonic_ns() / 1_000_000
  end
end
