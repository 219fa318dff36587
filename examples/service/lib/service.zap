# An HTTP service that keeps scores, and speaks JSON.
#
# `zap run -- 8080` serves on that port of this machine, or on any free one for 0. With no argument it serves a few
# requests of its own.
defmodule Service do
  alias Service.{Api, Client, Limits, Scores, Server}

  def main([]) do
    port = Service.start(%Limits{})
    for {method, path, body} <- [
          {"POST", "/scores", "{\"player\": \"ada\", \"points\": 3}"},
          {"POST", "/scores", "{\"player\": \"ada\", \"points\": 4}"},
          {"POST", "/scores", "{\"player\": \"bo\", \"points\": \"many\"}"},
          {"GET", "/scores/ada", ""},
          {"GET", "/scores/bo", ""}
        ] do
      {status, reply} = Client.request(port, method, path, body)!
      println("#{method} #{path}: #{status} #{reply}")
    end
    nil
  end

  def main([port | _]) do
    listener = TCP.listen("127.0.0.1", Integer.parse(port)!)!
    println("listening on port #{TCP.port(listener)}")
    serve(listener, %Limits{})
  end

  # Serves in the background, and gives the port.
  def start(limits :: Limits) :: i64 do
    listener = TCP.listen("127.0.0.1", 0)!
    _ = Task.async(fn -> serve(listener, limits) end)
    TCP.port(listener)
  end

  defp serve(listener :: TCP.Listener, limits :: Limits) :: Nil do
    scores = Scores.start(limits.players)
    Server.run(listener, limits, &Api.respond(scores, &1))
  end
end
