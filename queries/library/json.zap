# JSON text, by RFC 8259.
#
# A struct joins in with `derive JSON.Encode, JSON.Decode`. `JSON.Strict` makes it refuse unknown keys.
defmodule JSON do
  # Whatever a JSON text can say.
  type Value = nil | Bool | i64 | f64 | String | [Value] | %{String => Value}

  # The value of a text. An error gives its line and column.
  #
  # An integer past `i64` becomes a float, and of two equal keys the last wins. A byte order mark is skipped. Nesting
  # past 1,000 is an error, as are half a surrogate pair and a number past `f64`. Strings share the text's buffer.
  #
  #     zap> JSON.parse("{\"a\": [1, null]}")
  #     {:ok, %{"a" => [1, nil]}}
  def parse(text :: String) :: {:ok, Value} | {:error, String} do
    JSON.Parser.parse(text)
  end

  # Reads a text as the type that is expected. An error names the path of the bad value.
  #
  #     zap> ages :: Result([u8], String) = JSON.decode("[30, 41]")
  #     {:ok, [30, 41]}
  def decode(text :: String) :: {:ok, a} | {:error, String} where a: JSON.Decode do
    JSON.Decode.from_json(parse(text)?)
  end

  # The value as text, with no spaces and with keys in ascending order. A float that is not finite becomes `null`.
  #
  #     zap> JSON.encode(%{"b" => [1, 2], "a" => [3]})
  #     "{\"a\":[3],\"b\":[1,2]}"
  def encode(value :: a) :: String where a: JSON.Encode do
    JSON.Writer.write("", JSON.Encode.to_json(value), nil)
  end

  # As `encode`, with each element on a line of its own, indented by two spaces.
  def pretty(value :: a) :: String where a: JSON.Encode do
    JSON.Writer.write("", JSON.Encode.to_json(value), "\n")
  end
end
