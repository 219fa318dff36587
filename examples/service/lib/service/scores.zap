# The state that all the connections share: each player's points.
#
# The table lies in a channel. A task takes it out, and the others wait until it is put back.
defmodule Service.Scores do
  alias Service.{Score, Scores}

  defstruct do
    table :: Channel(%{String => i64})
    most_players :: i64
  end

  def start(most_players :: i64) :: Scores do
    scores = %Scores{table: Channel.new(1), most_players: most_players}
    Channel.send(scores.table, %{})
    scores
  end

  def get(scores :: Scores, player :: String) :: i64 | nil do
    {:ok, table} = Channel.receive(scores.table)
    points = table[player]
    Channel.send(scores.table, table)
    points
  end

  # Gives the player's total, or `nil` if there is no room for another player.
  def add(scores :: Scores, score :: Score) :: i64 | nil do
    {:ok, table} = Channel.receive(scores.table)
    if Map.has_key?(table, score.player) or Map.size(table) < scores.most_players do
      total = Map.get(table, score.player, 0) + score.points
      Channel.send(scores.table, Map.put(table, score.player, total))
      total
    else
      Channel.send(scores.table, table)
      nil
    end
  end
end
