# One page of the list of posts. The first is the site's front page.
defmodule Site.Index do
  alias Site.{Document, Index, Page}

  defstruct do
    number :: i64
    count :: i64
    posts :: [Page]
  end

  def paginate([] :: [Page], _size :: i64) :: [Index] do
    [%Index{number: 1, count: 1, posts: []}]
  end

  def paginate(posts :: [Page], size :: i64) :: [Index] do
    chunks = Enum.chunk_every(posts, size)
    count = length(chunks)

    for {chunk, number} <- Enum.with_index(chunks, 1) do
      %Index{number: number, count: count, posts: chunk}
    end
  end

  #     zap> Enum.map(0..3, &address(&1, 2))
  #     [nil, "/", "/page/2/", nil]
  defp address(number :: i64, count :: i64) :: String | nil do
    cond do
      number == 1 ->
        "/"
      number in 2..count ->
        "/page/#{number}/"
      true ->
        nil
    end
  end

  defimpl Document do
    def url(index) do
      address(index.number, index.count)!
    end

    def layout(_index) do
      "index"
    end

    def variables(index) do
      %{
        "title" => "Posts",
        "posts" => JSON.Encode.to_json(index.posts),
        "newer" => address(index.number - 1, index.count),
        "older" => address(index.number + 1, index.count)
      }
    end
  end
end
