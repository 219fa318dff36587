# With no arguments it prints probe.out. Each argument ends it in its own way, on the line that is marked with that word.
defmodule Probe do
  opaque Name = C.Resource

  extern def count_calls() :: i32
  pure extern def describe(
    a :: i8,
    b :: u8,
    c :: i16,
    d :: u16,
    e :: i32,
    f :: u32,
    g :: i64,
    h :: u64,
    i :: Bool,
    j :: f32,
    k :: f64,
    l :: f64,
    m :: f64,
    n :: f64,
    o :: f64,
    p :: f64,
    q :: f64,
    r :: f32,
    s :: i8
  ) :: String
  pure extern def low_byte(n :: i32 \\ 511) :: i8
  pure extern "is_null" def no_text?(text :: String | nil) :: Bool
  pure extern "is_null" def no_bytes?(data :: Bytes | nil) :: Bool
  pure extern "is_null" def no_name?(name :: Name | nil) :: Bool
  pure extern def same(text :: String | nil) :: String | nil
  pure extern "same" def surely(text :: String | nil) :: String
  pure extern def latin1() :: String
  pure extern def toupper(code :: i32) :: i32
  pure extern def strlen(name :: Name) :: usize
  pure extern "abs" def magnitude(n :: i32) :: i32
  pure extern "fabs" def magnitude(x :: f64) :: f64
  extern def strdup(text :: String) :: C.Pointer
  extern def shout(text :: String) :: Nil
  extern def say(text :: String) :: Nil
  extern def say_at_exit() :: Nil
  extern def write(file :: i32, data :: Bytes, size :: usize) :: isize
  extern def apply(f :: (i8, C.Pointer | nil, f32 -> f32), pointer :: C.Pointer | nil) :: f32
  extern "apply" def apply_to_null(f :: (i8, C.Pointer, f32 -> f32), pointer :: C.Pointer | nil) :: f32
  extern def between(f :: (-> Nil)) :: Nil
  extern def keep(f :: (i32 -> i32)) :: Nil
  extern def call_kept(n :: i32) :: i32
  extern def on_new_thread(f :: (-> Nil)) :: Nil
  extern def crash(nowhere :: C.Pointer | nil) :: i32

  def scaled(factor :: i8, pointer :: C.Pointer | nil, extra :: f32) :: f32 do
    case pointer do
      nil ->
        extra
      place ->
        i8_to_f32(factor) * C.read_f32(place) + extra
    end
  end

  def inside() :: Nil do
    println("Zap inside")
  end

  def name(text :: String) :: Name do
    C.managed(strdup(text), fn pointer ->
      println("release #{C.read_string(pointer)}")
      C.free(pointer)
    end)
  end

  def values() :: Nil do
    println(
      describe(
        -1,
        255,
        -300,
        65535,
        -70000,
        4000000000,
        -9000000000,
        18446744073709551615,
        true,
        0.25,
        1.0,
        2.0,
        3.0,
        4.0,
        5.0,
        6.0,
        7.0,
        1.5,
        -7
      )
    )
    println(inspect({low_byte(), low_byte(257), toupper(97), count_calls(), count_calls()}))
    println(inspect({no_text?(nil), no_text?(""), no_bytes?(nil), no_bytes?(<<>>), no_name?(nil)}))
    println(inspect({same(nil), same(String.slice("héllo", 1, 2)), surely("")}))
    mixed :: [i32 | f64] = [i64_to_i32(-3), -2.5]
    println(inspect(Enum.map(mixed, &magnitude(&1))))
    text = "un" <> inspect(:changed)
    shout(text)
    println(text)
  end

  def memory() :: Nil do
    block = C.alloc(24)
    odd = C.offset(block, 1)
    C.write_u64(odd, 72623859790382856)
    println(inspect({C.read_u8(odd), C.read_i16(odd), C.read_bytes(C.offset(odd, -1), 3), C.read_bytes(odd, 0)}))
    C.write_isize(odd, -2)
    println(inspect(C.read_isize(odd)))
    C.write_pointer(odd, block)
    println(inspect(C.read_pointer(odd) == block))
    C.write_pointer(odd, nil)
    C.write_f16(C.offset(block, 12), 1.5)
    println(inspect({C.read_pointer(odd), C.read_f16(C.offset(block, 12))}))
    C.write_f32(block, 4.0)
    keep(toupper)
    println(inspect({apply(scaled, block), apply(scaled, nil), call_kept(98)}))
    C.free(block)
    C.free(C.alloc(0))
  end

  def replaced() :: usize do
    names = %{1 => name("old")} |> Map.put(1, name("newer"))
    strlen(names[1]!)
  end

  def chain(0, held :: [Name]) :: i64 do
    length(held)
  end

  def chain(n :: i64, held :: [Name]) :: i64 do
    link :: Name = C.managed(C.alloc(1), fn pointer ->
      C.free(pointer)
      held
    end)
    chain(n - 1, [link])
  end

  def resources() :: Nil do
    _ = name("unused")
    println(C.borrow(name("borrowed"), &"#{C.read_string(&1)} here"))
    println("#{chain(100_000, [])}")
  end

  def order() :: Nil do
    say_at_exit()
    print("one ")
    say("two")
    println("three")
    write(1, <<"four\n">>, 5)
    between(inside)
    println("five")
    say("six")
  end

  def endless(n :: i64) :: i64 do
    endless(n + 1) * endless(n + 2)
  end

  def fail(how :: String) :: Nil do
    say("from C")
    println("from Zap")
    _ = case how do
      "nul" ->
        same("a\0b") # nul
      "null" ->
        surely(nil) # null
      "latin1" ->
        latin1() # latin1
      "null-argument" ->
        apply_to_null(scaled, nil) # null-argument
      "thread" ->
        on_new_thread(inside)
      "crash" ->
        crash(nil) # crash
      "pointer" ->
        C.read_i32(C.offset(C.alloc(1), 4611686018427387904)) # pointer
      "size" ->
        C.alloc(-1) # size
      _ ->
        endless(0)
    end
    nil
  end

  def main(arguments) do
    Enum.each(arguments, fail)
    values()
    memory()
    println("#{replaced()}")
    resources()
    order()
  end
end
