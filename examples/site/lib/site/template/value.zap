# What templates make of values, which are those of JSON.
defmodule Site.Template.Value do
  #     zap> Enum.map([0, "", [], nil, "no"], true?)
  #     [true, false, false, false, true]
  def true?(value :: JSON.Value) :: Bool do
    value not in [nil, false, "", []]
  end

  def text(value :: JSON.Value) :: Result(String, String) do
    case value do
      nil ->
        {:ok, ""}
      plain :: String | i64 | f64 | Bool ->
        {:ok, "#{plain}"}
      _ ->
        {:error, "Expected text, not #{kind(value)}."}
    end
  end

  def list(value :: JSON.Value) :: Result([JSON.Value], String) do
    case value do
      items :: [JSON.Value] ->
        {:ok, items}
      _ ->
        {:error, "Expected a list, not #{kind(value)}."}
    end
  end

  def kind(value :: JSON.Value) :: String do
    case value do
      nil ->
        "nothing"
      _ :: Bool ->
        "true or false"
      _ :: i64 | f64 ->
        "a number"
      _ :: String ->
        "text"
      _ :: [JSON.Value] ->
        "a list"
      _ ->
        "an object"
    end
  end
end
