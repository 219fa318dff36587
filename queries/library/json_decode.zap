# What `JSON.decode` gives. An integer will do for a float, but no number that its type cannot hold.
defprotocol JSON.Decode do
  # The value that the JSON stands for.
  def from_json(json :: JSON.Value) :: {:ok, Self} | {:error, String}

  # Reads each field from the member of its name. A missing one gets its default or `nil`. Other members are
  # ignored, unless the struct is `JSON.Strict`.
  defmacro __derive__(fields :: AST) :: AST do
    pairs = List.map(fields, fn {name, type, default} ->
      key = to_string(name)

      read = quote do
        field :: Result(unquote(type), String) = member(_members, unquote(key))
        (field)?
      end

      case default do
        :none ->
          {name, read}
        {:some, value} ->
          with_default = quote do
            if Map.has_key?(_members, unquote(key)) do
              unquote(read)
            else
              unquote(value)
            end
          end

          {name, with_default}
      end
    end)

    keys = List.map(fields, &to_string(&1.0))

    quote do
      def from_json(json) do
        witness :: [Self] = []
        _members = struct_members(witness, json, unquote(keys))?
        {:ok, %Self{unquote_splicing(pairs)}}
      end
    end
  end

  # There is no struct yet, so an empty list of its type chooses the overload.
  defp struct_members(
    _witness :: [a],
    json :: JSON.Value,
    _keys :: [String]
  ) :: Result(%{String => JSON.Value}, String) do
    object(json)
  end

  defp struct_members(_witness :: [a], json :: JSON.Value, keys :: [String]) :: Result(%{String => JSON.Value}, String)
      where a: JSON.Strict do
    members = object(json)?

    case Map.keys(Map.drop(members, keys)) do
      [] ->
        {:ok, members}
      [unknown | _] if keys == [] ->
        within(unknown, "this key is unknown; expected none")
      [unknown | _] ->
        within(unknown, "this key is unknown; expected one of `#{String.join(keys, "`, `")}`")
    end
  end

  defp member(members :: %{String => JSON.Value}, key :: String) :: Result(a, String) where a: JSON.Decode do
    found :: Result(a, String) = from_json(members[key])

    case found do
      {:ok, value} ->
        {:ok, value}
      {:error, message} if Map.has_key?(members, key) ->
        within(key, message)
      {:error, _} ->
        within(key, "this key is missing")
    end
  end

  # Puts one more step before the path that a message starts with.
  defp within(step :: String, message :: String) :: {:error, String} do
    case message do
      "at `[" <> rest ->
        {:error, "at `#{step}[#{rest}"}
      "at `" <> rest ->
        {:error, "at `#{step}.#{rest}"}
      _ ->
        {:error, "at `#{step}`: #{message}"}
    end
  end

  defp expected(wanted :: String, json :: JSON.Value) :: {:error, String} do
    found = case json do
      _ :: String ->
        "a string"
      _ :: [JSON.Value] ->
        "an array"
      _ :: %{String => JSON.Value} ->
        "an object"
      _ ->
        JSON.encode(json)
    end

    {:error, "expected #{wanted}, found #{found}"}
  end

  defp object(json :: JSON.Value) :: Result(%{String => JSON.Value}, String) do
    case json do
      members :: %{String => JSON.Value} ->
        {:ok, members}
      _ ->
        expected("an object", json)
    end
  end

  defp integer(json :: JSON.Value, lowest :: i64, highest :: i64) :: Result(i64, String) do
    case json do
      number :: i64 if number >= lowest and number <= highest ->
        {:ok, number}
      _ :: i64 | f64 ->
        expected("an integer from #{lowest} to #{highest}", json)
      _ ->
        expected("an integer", json)
    end
  end

  defp float(json :: JSON.Value, highest :: f64) :: Result(f64, String) do
    case json do
      number :: i64 ->
        float(i64_to_f64(number), highest)
      number :: f64 if abs(number) <= highest ->
        {:ok, number}
      _ :: f64 ->
        expected("a number from #{-highest} to #{highest}", json)
      _ ->
        expected("a number", json)
    end
  end

  defimpl JSON.Decode, for: JSON.Value do
    def from_json(json) do
      {:ok, json}
    end
  end

  defimpl JSON.Decode, for: Nil do
    def from_json(nil) do
      {:ok, nil}
    end

    def from_json(json) do
      expected("null", json)
    end
  end

  defimpl JSON.Decode, for: Bool do
    def from_json(json) do
      case json do
        flag :: Bool ->
          {:ok, flag}
        _ ->
          expected("true or false", json)
      end
    end
  end

  defimpl JSON.Decode, for: String do
    def from_json(json) do
      case json do
        text :: String ->
          {:ok, text}
        _ ->
          expected("a string", json)
      end
    end
  end

  defimpl JSON.Decode, for: a | nil where a: JSON.Decode do
    def from_json(nil) do
      {:ok, nil}
    end

    def from_json(json) do
      found :: Result(a, String) = from_json(json)
      found
    end
  end

  defimpl JSON.Decode, for: [a] where a: JSON.Decode do
    def from_json(json) do
      case json do
        list :: [JSON.Value] ->
          elements(list, 0, [])
        _ ->
          expected("an array", json)
      end
    end

    defp elements([] :: [JSON.Value], _index :: i64, done :: [a]) :: Result([a], String) do
      {:ok, List.reverse(done)}
    end

    defp elements([first | rest] :: [JSON.Value], index :: i64, done :: [a]) :: Result([a], String) do
      found :: Result(a, String) = from_json(first)

      case found do
        {:ok, element} ->
          elements(rest, index + 1, [element | done])
        {:error, message} ->
          within("[#{index}]", message)
      end
    end
  end

  defimpl JSON.Decode, for: Vector(a) where a: JSON.Decode do
    def from_json(json) do
      found :: Result([a], String) = from_json(json)
      {:ok, Vector.from_list((found)?)}
    end
  end

  defimpl JSON.Decode, for: %{k => v} where k: JSON.Key + JSON.Decode, v: JSON.Decode do
    def from_json(json) do
      members = object(json)?
      entries(members, Map.keys(members), %{})
    end

    defp entries(_members :: %{String => JSON.Value}, [] :: [String], done :: Self) :: Result(Self, String) do
      {:ok, done}
    end

    defp entries(members :: %{String => JSON.Value}, [name | rest] :: [String], done :: Self) :: Result(Self, String) do
      key :: Result(k, String) = from_json(name)
      value :: Result(v, String) = member(members, name)
      entries(members, rest, Map.put(done, (key)?, (value)?))
    end
  end

  defimpl JSON.Decode, for: Date do
    def from_json(json) do
      text :: Result(String, String) = from_json(json)
      Date.from_iso8601((text)?)
    end
  end

  defimpl JSON.Decode, for: DateTime do
    def from_json(json) do
      text :: Result(String, String) = from_json(json)
      DateTime.from_iso8601((text)?)
    end
  end
end
