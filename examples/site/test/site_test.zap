# Builds the sample site, as it is and with files added or replaced.
defmodule SiteTest do
  alias Site.{Build, Output, Problem, Source}

  defp build(folder :: String, drafts :: Bool \\ false) :: Problem.Checked([Output]) do
    Build.run(Source.load(folder, drafts)?)
  end

  defp file(outputs :: [Output], path :: String) :: String do
    texts = for %Output{path: ^path, content: text :: String} <- outputs do
      text
    end

    hd(texts)
  end

  # What is said about the sample once it has these files too.
  defp problems(files :: [{String, String}]) :: [String] do
    folder = File.temp_dir()!
    File.cp_r("sample", folder)!

    for {path, text} <- files do
      File.write(Path.join(folder, path), text)!
    end

    result = build(folder)
    File.rm_rf(folder)!

    for {:error, found} <- [result], problem <- found do
      "#{problem}"
    end
  end

  def test_the_index_is_paged_newest_first() do
    outputs = build("sample")?
    titles = Enum.map(Regex.scan(~r/<h2><a .*?>(.*?)</, file(outputs, "index.html")), List.last)
    assert(titles == ["Flatbread tonight", "Rye &amp; caraway"])
    assert(String.contains?(file(outputs, "page/2/index.html"), "<a href=\"/\">Newer</a>"))
  end

  def test_drafts_are_built_only_on_request() do
    assert(not Enum.any?(build("sample")?, &(&1.origin == "pages/posts/bagels.md")))
    assert(String.contains?(file(build("sample", true)?, "posts/bagels/index.html"), "20 April 2024"))
  end

  def test_the_feed_has_the_posts_with_their_html_escaped() do
    feed = file(build("sample")?, "feed.xml")
    assert(length(String.split(feed, "<entry>")) == 4)
    assert(String.contains?(feed, "<id>https://example.com/posts/rye/</id>"))
    assert(String.contains?(feed, "&lt;strong&gt;warm&lt;/strong&gt;"))
  end

  def test_only_changed_files_are_written() do
    outputs = build("sample")?
    folder = File.temp_dir()?
    first = Output.write_all(outputs, folder)?
    File.write(Path.join(folder, "feed.xml"), "")?
    second = Output.write_all(outputs, folder)?
    File.rm_rf(folder)?
    assert({first, second} == {length(outputs), 1})
  end

  def test_broken_links_are_found() do
    page = "---\ntitle: Links\n---\n[a](/recipes/) [b](../posts/starter#feding) [c](https://example.org/none)"

    assert(
      problems([{"pages/a.md", page}]) ==
        [
          "pages/a.md: The link to ../posts/starter#feding is broken. There is no anchor `feding`. Did you mean `feeding`?",
          "pages/a.md: The link to /recipes/ is broken. There is no file `recipes/index.html`."
        ]
    )
  end

  def test_every_bad_page_is_reported() do
    pages = [
      {"pages/a.md", "Hello"},
      {"pages/b.md", "---\ntitel: B\n---"},
      {"pages/c.md", "---\ntitle: C\ndraft: yes\n---"},
      {"pages/d.md", "---\ntitle: D\ntitle: E\n---"}
    ]

    assert(
      problems(pages) ==
        [
          "pages/a.md:1: A page starts with its front matter, between two lines of `---`.",
          "pages/b.md:2: There is no field `titel`. Did you mean `title`?",
          "pages/c.md:3: Bad `draft`: write true or false.",
          "pages/d.md:3: `title` is given twice."
        ]
    )
  end

  def test_two_pages_cannot_share_an_address() do
    found = problems([{"pages/About.md", "---\ntitle: Twin\n---"}])
    assert(found == ["pages/about.md: It would replace about/index.html, which comes from pages/About.md."])
  end

  def test_a_misspelt_setting_is_refused() do
    config = ~S"""
    {"title": "T", "url": "https://example.com", "author": "A", "post_per_page": 1}
    """

    [problem] = problems([{"site.json", config}])
    assert(String.starts_with?(problem, "site.json: at `post_per_page`: this key is unknown"))
  end
end
