# Digests and checksums of bytes.
defmodule Hash do
  # The 32 bytes of the SHA-256 digest. `Base.encode16` writes them as `sha256sum` does.
  def sha256(data :: Bytes) :: Bytes do
    @bytes_sha256(data)
  end

  # The CRC-32 that gzip, PNG and ZIP use. It finds accidents, but is no defence against forgery.
  def crc32(data :: Bytes) :: u32 do
    @bytes_crc32(data)
  end
end
