# Just enough of a client to show the service, and to test it.
defmodule Service.Client do
  # The status and the body of the response.
  def request(port :: i64, method :: String, path :: String, body :: String) :: Result({String, String}, OSError) do
    head = "#{method} #{path} HTTP/1.1\r\nConnection: close\r\nContent-Length: #{String.byte_size(body)}\r\n\r\n"
    {reply_head, reply} = String.split_once(exchange(port, head <> body)?, "\r\n\r\n")!
    {:ok, {String.slice(reply_head, 9, 3), reply}}
  end

  # Sends any text, and gives all that comes back until the service closes the connection.
  def exchange(port :: i64, text :: String) :: Result(String, OSError) do
    socket = TCP.connect("127.0.0.1", port)?
    TCP.send(socket, text)?
    read_all(socket, <<>>)
  end

  defp read_all(socket :: TCP.Socket, seen :: Bytes) :: Result(String, OSError) do
    case TCP.receive(socket, 4096)? do
      <<>> ->
        {:ok, Bytes.to_string(seen)!}
      more ->
        read_all(socket, seen <> more)
    end
  end
end
