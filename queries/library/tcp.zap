# Network connections. A call blocks only its own task, and any task may use any socket.
#
# A host is an IPv4 or IPv6 address, or a name; an unknown name is `:nxdomain`. A call on something that this program
# has closed gives `:ebadf`, even if it was already waiting. On Windows and WASI nothing can be opened (`:enotsup`).
defmodule TCP do
  # Opens a port for `accept`, or any free one for 0. `"127.0.0.1"` admits only this machine, and `"0.0.0.0"` everyone.
  #
  #     listener = TCP.listen("127.0.0.1", 0)!
  #     client = TCP.connect("127.0.0.1", TCP.port(listener))!
  #     server = TCP.accept(listener)!
  def listen(host :: String, port :: i64) :: {:ok, TCP.Listener} | {:error, OSError} do
    handle = open("listen on", host, port, &listen_at(&1, port))?
    {:ok, %TCP.Listener{id: handle_number(), port: local_port(handle), _handle: handle}}
  end

  # The number of the listener's port.
  def port(listener :: TCP.Listener) :: i64 do
    listener.port
  end

  # Waits for the next connection.
  def accept(listener :: TCP.Listener) :: {:ok, TCP.Socket} | {:error, OSError} do
    accept_within(listener, nil)
  end

  # As `accept/1`, but gives `:etimedout` after some milliseconds.
  def accept(listener :: TCP.Listener, milliseconds :: i64) :: {:ok, TCP.Socket} | {:error, OSError} do
    accept_within(listener, milliseconds)
  end

  # Connects to the first of the host's addresses that answers.
  def connect(host :: String, port :: i64) :: {:ok, TCP.Socket} | {:error, OSError} do
    {:ok, socket(open("connect to", host, port, &connect_to(&1, port, nil))?)}
  end

  # As `connect/2`, but gives up on each address after some milliseconds (`:etimedout`).
  def connect(host :: String, port :: i64, milliseconds :: i64) :: {:ok, TCP.Socket} | {:error, OSError} do
    {:ok, socket(open("connect to", host, port, &connect_to(&1, port, milliseconds))?)}
  end

  # Sends all of the data, waiting if the other end is slow to read it. What two tasks send is never mixed.
  def send(socket :: TCP.Socket, data :: Bytes) :: {:ok, Nil} | {:error, OSError} do
    explain(send_all(socket._handle, data), "send")
  end

  def send(socket :: TCP.Socket, data :: String) :: {:ok, Nil} | {:error, OSError} do
    send(socket, Bytes.from_string(data))
  end

  # Waits for data, and gives from 1 to `max` bytes, or none once the other end has closed. A `max` below 1 is `:einval`.
  def receive(socket :: TCP.Socket, max :: i64) :: {:ok, Bytes} | {:error, OSError} do
    explain(receive_some(socket._handle, max, nil), "receive")
  end

  # As `receive/2`, but gives `:etimedout` after some milliseconds. The socket can still be used.
  def receive(socket :: TCP.Socket, max :: i64, milliseconds :: i64) :: {:ok, Bytes} | {:error, OSError} do
    explain(receive_some(socket._handle, max, milliseconds), "receive")
  end

  # Tells the other end that no more will be sent. This end can still receive.
  def close_write(socket :: TCP.Socket) :: {:ok, Nil} | {:error, OSError} do
    explain(end_sending(socket._handle), "close a socket for writing")
  end

  # Closes a socket or a listener now. Closing it again does nothing.
  def close(socket :: TCP.Socket) :: Nil do
    @tcp_close(socket._handle)
  end

  def close(listener :: TCP.Listener) :: Nil do
    @tcp_close(listener._handle)
  end

  defp socket(handle :: Box.Box) :: TCP.Socket do
    %TCP.Socket{id: handle_number(), _handle: handle}
  end

  defp accept_within(listener :: TCP.Listener, milliseconds :: i64 | nil) :: Result(TCP.Socket, OSError) do
    {:ok, socket(explain(next_connection(listener._handle, milliseconds), "accept a connection")?)}
  end

  # The message of a primitive's error is only its cause.
  defp explain(result :: Result(a, OSError), action :: String) :: Result(a, OSError) do
    case result do
      {:ok, value} ->
        {:ok, value}
      {:error, problem} ->
        {:error, %OSError{problem | message: "cannot #{action}: #{problem.message}"}}
    end
  end

  defp open(
    verb :: String,
    host :: String,
    port :: i64,
    attempt :: (Bytes -> Result(Box.Box, OSError))
  ) :: Result(Box.Box, OSError) do
    result = if port < 0 or port > 65_535 do
      {:error, %OSError{reason: :einval, message: "a port is from 0 to 65535"}}
    else
      first_success(addresses(host), attempt)
    end
    explain(result, "#{verb} #{host} port #{port}")
  end

  # If none works, the error is that of the first address.
  defp first_success(
    candidates :: [Bytes],
    attempt :: (Bytes -> Result(Box.Box, OSError))
  ) :: Result(Box.Box, OSError) do
    case candidates do
      [] ->
        {:error, %OSError{reason: :nxdomain, message: "Unknown host"}}
      [address | others] ->
        with {:error, problem} <- attempt(address),
             {:error, _} <- first_success(others, attempt) do
          {:error, problem}
        end
    end
  end

  defp addresses(host :: String) :: [Bytes] do
    cond do
      String.downcase(host) == "localhost" ->
        known_addresses("127.0.0.1") ++ known_addresses("::1")
      host == "" or String.starts_with?(host, "-") or List.any?(String.to_charlist(host), &(&1 <= 32)) ->
        []
      true ->
        with [] <- known_addresses(host) do
          look_up(host)
        end
    end
  end

  # A Linux binary has no C library, so it asks the program that speaks for the system's resolver.
  defp look_up(host :: String) :: [Bytes] do
    with :linux <- System.os(),
         {:ok, found} <- System.cmd("getent", ["ahosts", host]) do
      for line <- String.lines(found.output),
          [text, "STREAM" | _] <- [String.split(line)],
          ip <- known_addresses(text) do
        ip
      end
    else
      _ ->
        []
    end
  end

  defp known_addresses(host :: String) :: [Bytes] do
    @tcp_addresses(host)
  end

  defp listen_at(address :: Bytes, port :: i64) :: Result(Box.Box, OSError) do
    @tcp_listen(address, port)
  end

  defp local_port(handle :: Box.Box) :: i64 do
    @tcp_port(handle)
  end

  defp connect_to(address :: Bytes, port :: i64, milliseconds :: i64 | nil) :: Result(Box.Box, OSError) do
    @tcp_connect(address, port, milliseconds)
  end

  defp next_connection(handle :: Box.Box, milliseconds :: i64 | nil) :: Result(Box.Box, OSError) do
    @tcp_accept(handle, milliseconds)
  end

  defp send_all(handle :: Box.Box, data :: Bytes) :: Result(Nil, OSError) do
    @tcp_send(handle, data)
  end

  defp receive_some(handle :: Box.Box, max :: i64, milliseconds :: i64 | nil) :: Result(Bytes, OSError) do
    @tcp_receive(handle, max, milliseconds)
  end

  defp end_sending(handle :: Box.Box) :: Result(Nil, OSError) do
    @tcp_close_write(handle)
  end

  defp handle_number() :: i64 do
    @handle_number()
  end
end
