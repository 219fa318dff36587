defmodule ServiceTest do
  alias Service.{Client, Limits}

  defp statuses(port :: i64, text :: String) :: [String] do
    for response <- tl(String.split(Client.exchange(port, text)!, "HTTP/1.1 ")) do
      String.slice(response, 0, 3)
    end
  end

  def test_no_point_is_lost_with_more_clients_than_connections() do
    port = Service.start(%Limits{connections: 4})
    clients = for _ <- 1..20 do
      Task.async(fn -> Client.request(port, "POST", "/scores", "{\"player\":\"ada\",\"points\":2}")! end)
    end
    _ = Task.await_many(clients)
    assert(Client.request(port, "GET", "/scores/ada", "")! == {"200", "{\"player\":\"ada\",\"points\":40}"})
  end

  def test_one_connection_carries_several_requests() do
    requests = "PUT /scores HTTP/1.1\r\nContent-Length: 2\r\n\r\n{}GET / HTTP/1.0\r\n\r\n"
    assert(statuses(Service.start(%Limits{}), requests) == ["405", "404"])
  end

  def test_a_bad_or_large_request_is_refused() do
    port = Service.start(%Limits{head_bytes: 100, body_bytes: 10})
    assert(statuses(port, "GET /#{String.duplicate("a", 9000)} HTTP/1.1\r\n\r\n") == ["431"])
    assert(statuses(port, "POST /scores HTTP/1.1\r\nContent-Length: 11\r\n\r\n") == ["413"])
    assert(statuses(port, "POST /scores HTTP/1.1\r\nContent-Length: -1\r\n\r\n") == ["400"])
    assert(statuses(port, "POST /scores HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n") == ["411"])
    assert(statuses(port, "hello\r\n\r\n") == ["400"])
  end

  def test_an_idle_connection_is_closed() do
    port = Service.start(%Limits{idle_milliseconds: 30})
    assert(statuses(port, "") == [])
  end
end
