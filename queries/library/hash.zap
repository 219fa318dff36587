# Digests and checksums of bytes.
defmodule Hash do
  # The 32 bytes of the SHA-256 digest. `Base.encode16` writes them as `sha256sum` does.
  #
  #     zap> Hash.sha256(<<"abc">>) |> Bytes.slice(0, 4) |> Base.encode16()
  #     "ba7816bf"
  def sha256(data :: Bytes) :: Bytes do
    @bytes_sha256(data)
  end

  # The CRC-32 that gzip, PNG and ZIP use. It finds accidents, but is no defence against forgery.
  #
  #     zap> Hash.crc32(<<"123456789">>)
  #     3421780262
  def crc32(data :: Bytes) :: u32 do
    @bytes_crc32(data)
  end
end
