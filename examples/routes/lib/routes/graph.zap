# Stations, and the connections that run both ways between them.
defmodule Routes.Graph do
  type Link = {String, i64}
  opaque Network = %{String => [Link]}

  def parse(text :: String) :: {:ok, Network} | {:error, String} do
    text |> String.trim() |> String.split("\n") |> add_lines(%{})
  end

  def links(network :: Network, station :: String) :: [Link] do
    Map.get(network, station, [])
  end

  defp add_lines([] :: [String], network :: Network) :: {:ok, Network} | {:error, String} do
    {:ok, network}
  end

  defp add_lines([line | rest] :: [String], network :: Network) :: {:ok, Network} | {:error, String} do
    with [from, to, text] <- String.split(line),
         {:ok, minutes} <- string_to_i64(text) do
      add_lines(rest, network |> connect(from, to, minutes) |> connect(to, from, minutes))
    else
      _ ->
        {:error, "cannot read #{inspect(line)}"}
    end
  end

  defp connect(network :: Network, from :: String, to :: String, minutes :: i64) :: Network do
    Map.put(network, from, [{to, minutes} | links(network, from)])
  end
end
