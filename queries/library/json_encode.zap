# What `JSON.encode` takes. An integer past `i64` becomes the nearest float.
defprotocol JSON.Encode do
  # The value as JSON.
  def to_json(value :: Self) :: JSON.Value

  # Makes an object with a member for each field.
  defmacro __derive__(fields :: AST) :: AST do
    members = List.map(fields, fn {name, _type, _default} ->
      quote do
        {unquote(to_string(name)), JSON.Encode.to_json(value.unquote(name))}
      end
    end)

    quote do
      def to_json(value) do
        object([unquote_splicing(members)])
      end
    end
  end

  defp object(members :: [{String, JSON.Value}]) :: JSON.Value do
    Map.from_list(members)
  end

  # This gives a narrow float the digits that it prints with, and a wide integer the nearest number there is.
  defp as_written(number :: String) :: JSON.Value do
    Result.unwrap_or(JSON.parse(number), nil)
  end

  defimpl JSON.Encode, for: JSON.Value do
    def to_json(value) do
      value
    end
  end

  defimpl JSON.Encode, for: a | nil where a: JSON.Encode do
    def to_json(nil) do
      nil
    end

    def to_json(value) do
      to_json(value)
    end
  end

  defimpl JSON.Encode, for: [a] where a: JSON.Encode do
    def to_json(list) do
      List.map(list, &JSON.Encode.to_json(&1))
    end
  end

  defimpl JSON.Encode, for: Vector(a) where a: JSON.Encode do
    def to_json(vector) do
      to_json(Vector.to_list(vector))
    end
  end

  defimpl JSON.Encode, for: %{k => v} where k: JSON.Key, v: JSON.Encode do
    def to_json(map) do
      object(Enum.map(map, &{JSON.Key.to_key(&1.0), JSON.Encode.to_json(&1.1)}))
    end
  end

  defimpl JSON.Encode, for: Date do
    def to_json(date) do
      Date.to_iso8601(date)
    end
  end

  defimpl JSON.Encode, for: DateTime do
    def to_json(time) do
      DateTime.to_iso8601(time)
    end
  end
end
