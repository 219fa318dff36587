# Files, commands, clocks and the system's seed are I/O for guards, constants, pure functions and macros.
defmodule Effects do
  @listing File.ls(".") # error: impure-constant
  @started DateTime.now() # error: impure-constant
  @system System.os() # error: impure-constant

  def folder(path :: String) :: String if File.dir?(path) do # error: impure-refinement
    path
  end

  pure def seeded() :: Random do
    Random.new() # error: impure-function
  end

  pure def input() :: Stream(String) do
    IO.lines() # error: impure-function
  end

  pure def waits() :: Nil do
    System.sleep(1) # error: impure-function
  end

  pure def fixed() :: Random do
    Random.new(1)
  end

  defmacro listed() do
    System.cmd("true", [])!.status
  end

  def status() :: i64 do
    listed() # error: macro-expansion
  end
end
