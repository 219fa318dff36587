# Raw memory and handles, for use with `extern` functions.
#
# Nothing here checks an address or a size. A wrong one corrupts memory or crashes the program, as it would in C.
defmodule C do
  # An address that is not NULL. Where NULL is possible, the type is `C.Pointer | nil`.
  opaque Pointer = usize
  # A pointer that is released when nothing refers to it any more. `C.managed` makes one.
  opaque Resource = (-> Nil)

  extern defp calloc(count :: usize, size :: usize) :: Pointer | nil

  # Frees what `C.alloc`, or C's own `malloc`, gave.
  extern def free(pointer :: Pointer) :: Nil

  # That many bytes, all zero, which `C.free` or C's own `free` takes back.
  def alloc(size :: i64) :: Pointer do
    calloc(max(checked_size(size), 1), 1) || panic("out of memory")
  end

  # The address that many bytes further on, or back if `bytes` is negative.
  def offset(pointer :: Pointer, bytes :: i64) :: Pointer do
    if bytes < 0 do
      pointer - i64_to_usize(-bytes)
    else
      pointer + i64_to_usize(bytes)
    end
  end

  # Calls `release(pointer)` once, when the last reference to the resource has gone. A panic skips it.
  #
  #     buffer = C.managed(C.alloc(64), C.free)
  def managed(pointer :: Pointer, release :: (Pointer -> a)) :: Resource do
    def run() :: Nil do
      _ = release(pointer)
      nil
    end

    @c_managed(pointer, run)
  end

  # Calls `f` with the resource's pointer, and keeps the resource alive until `f` returns.
  #
  #     C.borrow(buffer, C.read_i32)
  def borrow(resource :: Resource, f :: (Pointer -> a)) :: a do
    result = f(pointer_of(resource))
    _ = pointer_of(resource)
    result
  end

  defp pointer_of(resource :: Resource) :: Pointer do
    @c_resource_pointer(resource)
  end

  # The pointer that is stored at this address, or `nil` for NULL.
  def read_pointer(pointer :: Pointer) :: Pointer | nil do
    @c_read(pointer)
  end

  # Stores a pointer at this address, or NULL for `nil`.
  def write_pointer(pointer :: Pointer, value :: Pointer | nil) :: Nil do
    @c_write(pointer, value)
  end

  # A copy of that many bytes.
  def read_bytes(pointer :: Pointer, size :: i64) :: Bytes do
    @c_read_bytes(pointer, checked_size(size))
  end

  # Copies the bytes to this address.
  def write_bytes(pointer :: Pointer, data :: Bytes) :: Nil do
    @c_write_bytes(pointer, data)
  end

  # A copy of the text up to the first NUL. It panics if that is not UTF-8.
  def read_string(pointer :: Pointer) :: String do
    @c_read_string(pointer)
  end

  defp checked_size(size :: i64) :: usize do
    if size < 0 do
      panic("the size #{size} is out of range")
    end
    i64_to_usize(size)
  end
end
