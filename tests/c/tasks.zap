# Tasks call C and are called back, on threads that the C library knows of.
extern def qsort(base :: C.Pointer, count :: usize, size :: usize, order :: (C.Pointer, C.Pointer -> i32)) :: Nil
extern def strdup(text :: String) :: C.Pointer
extern def strlen(text :: C.Resource) :: usize
extern def pthread_self() :: usize

def by_byte(left :: C.Pointer, right :: C.Pointer) :: i32 do
  u8_to_i32(C.read_u8(left)) - u8_to_i32(C.read_u8(right))
end

def sorted() :: [String] do
  shared = C.managed(strdup("shared"), fn pointer ->
    println("released")
    C.free(pointer)
  end)
  Task.map(1..200, fn n ->
    C.borrow(C.managed(strdup("zebra#{n}"), C.free), fn text ->
      qsort(text, 5, 1, by_byte)
      "#{C.read_string(text)}#{strlen(shared)}"
    end)
  end)
end

def main() do
  println(inspect(Enum.take(sorted(), 2)))
  println("#{Task.await(Task.async(pthread_self)) != pthread_self()}")
end
