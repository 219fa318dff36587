# A way through the network. The minutes come first, so journeys order by length.
defmodule Routes.Journey do
  alias Routes.Journey

  defstruct do
    minutes :: i64 = 0
    at :: String
    passed :: [String] = []
  end

  def extend(journey :: Journey, {station, minutes} :: {String, i64}) :: Journey do
    %Journey{minutes: journey.minutes + minutes, at: station, passed: [journey.at | journey.passed]}
  end

  def to_string(journey :: Journey) :: String do
    stops = List.reverse([journey.at | journey.passed])
    "#{String.join(stops, " > ")} in #{duration(journey.minutes)}"
  end

  defp duration(minutes :: i64) :: String if minutes >= 60 do
    "#{minutes / 60} h #{duration(minutes rem 60)}"
  end

  defp duration(minutes :: i64) :: String do
    "#{minutes} min"
  end
end
