# The pages that share a tag. Spellings with the same slug, such as `Rye` and `rye`, are one tag.
defmodule Site.Tag do
  alias Site.{Document, Page, Tag, Url}

  defstruct do
    name :: String
    url :: String
    pages :: [Page]
  end

  derive JSON.Encode

  def collect(pages :: [Page]) :: [Tag] do
    uses = for page <- Enum.sort_by(pages, & &1.date, :desc), name <- Enum.uniq_by(page.tags, Url.slug) do
      {name, page}
    end

    for {slug, group} <- Enum.group_by(uses, &Url.slug(&1.0)) do
      {names, tagged} = Enum.unzip(group)
      %Tag{name: hd(names), url: "/tags/#{slug}/", pages: tagged}
    end
  end

  defimpl Document do
    def url(tag) do
      tag.url
    end

    def layout(_tag) do
      "tag"
    end

    def variables(tag) do
      %{"title" => tag.name, "posts" => JSON.Encode.to_json(tag.pages)}
    end
  end
end
