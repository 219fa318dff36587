# A status, and a body of JSON.
defmodule Service.Response do
  alias Service.Response

  defstruct do
    status :: i64 = 200
    body :: String
  end

  @phrases %{
    200 => "OK",
    400 => "Bad Request",
    404 => "Not Found",
    405 => "Method Not Allowed",
    408 => "Request Timeout",
    411 => "Length Required",
    413 => "Content Too Large",
    422 => "Unprocessable Content",
    431 => "Request Header Fields Too Large",
    507 => "Insufficient Storage"
  }

  def error(status :: i64, message :: String \\ @phrases[status]!) :: Response do
    %Response{status: status, body: JSON.encode(%{"error" => message})}
  end

  def encode(response :: Response, keeps_alive :: Bool) :: String do
    closing = if keeps_alive do
      ""
    else
      "Connection: close\r\n"
    end
    "HTTP/1.1 #{response.status} #{@phrases[response.status]!}\r\n#{closing}Content-Type: application/json\r\n" <>
      "Content-Length: #{String.byte_size(response.body)}\r\n\r\n#{response.body}"
  end
end
