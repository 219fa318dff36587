# Bytes as text, in the Base 16 and Base 64 of RFC 4648.
defmodule Base do
  # Two lower-case hexadecimal digits for each byte: `<<0, 255>>` gives `"00ff"`.
  def encode16(data :: Bytes) :: String do
    @bytes_encode16(data)
  end

  # The bytes of hexadecimal digits in either case. An odd number of them, or any other character, is an error.
  #
  #     zap> Base.decode16("00Ff")
  #     {:ok, <<0, 255>>}
  def decode16(text :: String) :: {:ok, Bytes} | {:error, String} do
    @bytes_decode16(text)
  end

  # Base 64 with `+` and `/`, padded with `=` and on one line: `<<"fo">>` gives `"Zm8="`.
  def encode64(data :: Bytes) :: String do
    @bytes_encode64(data)
  end

  # The reverse of `encode64`. Text that it would not write, as with white space or without padding, is an error.
  #
  #     zap> Base.decode64("Zm8=")
  #     {:ok, <<102, 111>>}
  def decode64(text :: String) :: {:ok, Bytes} | {:error, String} do
    @bytes_decode64(text)
  end
end
