# What may follow a `|` in a template.
defmodule Site.Template.Filter do
  alias Site.{Spelling, Url}
  alias Site.Template.Value

  type Filter = :raw | :upcase | :slug | :date | :count | {:take | :truncate, i64}

  @plain %{"raw" => :raw, "upcase" => :upcase, "slug" => :slug, "date" => :date, "count" => :count}
  @counted %{"take" => :take, "truncate" => :truncate}
  @months Vector.from_list(
    String.split("January February March April May June July August September October November December")
  )

  #     zap> parse("take 3")
  #     {:ok, {:take, 3}}
  #     zap> parse("take")
  #     {:error, "`take` needs a number, as in `take 3`."}
  def parse(code :: String) :: Result(Filter, String) do
    {name, argument} = String.split_once(code, " ") || {code, ""}

    case {@plain[name], @counted[name], string_to_i64(String.trim(argument))} do
      {nil, nil, _} ->
        {:error, Spelling.unknown("filter", name, Map.keys(@plain) ++ Map.keys(@counted))}
      {_, filter :: :take | :truncate, {:ok, count}} if count >= 0 ->
        {:ok, {filter, count}}
      {nil, _, _} ->
        {:error, "`#{name}` needs a number, as in `#{name} 3`."}
      {filter, _, _} if argument == "" ->
        {:ok, filter!}
      _ ->
        {:error, "`#{name}` takes nothing after it."}
    end
  end

  #     zap> apply(:date, "2024-03-09")
  #     {:ok, "9 March 2024"}
  def apply(filter :: Filter, value :: JSON.Value) :: Result(JSON.Value, String) do
    case filter do
      :raw ->
        {:ok, value}
      :upcase ->
        {:ok, String.upcase(Value.text(value)?)}
      :slug ->
        {:ok, Url.slug(Value.text(value)?)}
      :date ->
        date = Date.from_iso8601(Value.text(value)?)?
        {:ok, "#{date.day} #{@months[date.month - 1]} #{date.year}"}
      :count ->
        {:ok, length(Value.list(value)?)}
      {:take, count} ->
        {:ok, Enum.take(Value.list(value)?, count)}
      {:truncate, width} ->
        {:ok, truncate(Value.text(value)?, width)}
    end
  end

  #     zap> truncate("Flour and water", 10)
  #     "Flour and…"
  defp truncate(text :: String, width :: i64) :: String do
    if String.length(text) <= width do
      text
    else
      String.trim_trailing(String.slice(text, 0, width)) <> "…"
    end
  end
end
