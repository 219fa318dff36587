# Whatever becomes an HTML file by way of a layout.
defprotocol Site.Document do
  # Its address within the site.
  def url(document :: Self) :: String

  # The name of its template.
  def layout(document :: Self) :: String

  # The file to mend if something is wrong with it.
  def origin(document :: Self) :: String do
    "layouts/#{layout(document)}.html"
  end

  # What its template sees, besides `site` and `tags`.
  def variables(document :: Self) :: %{String => JSON.Value}
end
