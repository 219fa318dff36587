# Finds the quickest journeys on a small railway.
defmodule Routes do
  alias Routes.{Graph, Journey, Search}

  # One connection a line: two stations and the minutes between them.
  def timetable() :: String do
    """
    Ash Birch 7
    Ash Cedar 9
    Ash Fir 14
    Birch Cedar 10
    Birch Dogwood 15
    Cedar Dogwood 11
    Cedar Fir 2
    Dogwood Elm 6
    Elm Fir 9
    Gum Holly 70
    """
  end

  def main() do
    graph = Graph.parse(timetable())!

    for {from, to} <- [{"Ash", "Elm"}, {"Birch", "Fir"}, {"Gum", "Holly"}, {"Ash", "Gum"}] do
      case Search.quickest(graph, from, to) do
        nil ->
          println("#{from} to #{to}: no connection")
        journey :: Journey ->
          println("#{from} to #{to}: #{journey}")
      end
    end
  end
end
