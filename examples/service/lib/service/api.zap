# `POST /scores` adds to a player's points, and `GET /scores/NAME` reads them.
defmodule Service.Api do
  alias Service.{Request, Response, Score, Scores}

  def respond(scores :: Scores, request :: Request) :: Response do
    case {request.method, request.path} do
      {"GET", "/scores/" <> player} ->
        total(player, Scores.get(scores, player), 404)
      {"POST", "/scores"} ->
        case decode(request.body) do
          {:ok, score} if score.points in -1000..1000 and String.byte_size(score.player) in 1..64 ->
            total(score.player, Scores.add(scores, score), 507)
          {:ok, _} ->
            Response.error(422, "a name has 1 to 64 bytes, and points are from -1000 to 1000")
          {:error, message} ->
            Response.error(422, message)
        end
      {_, "/scores" <> _} ->
        Response.error(405)
      _ ->
        Response.error(404)
    end
  end

  defp decode(body :: Bytes) :: Result(Score, String) do
    JSON.decode(Bytes.to_string(body)?)
  end

  defp total(player :: String, points :: i64 | nil, otherwise :: i64) :: Response do
    case points do
      nil ->
        Response.error(otherwise)
      known ->
        %Response{body: JSON.encode(%Score{player: player, points: known})}
    end
  end
end
