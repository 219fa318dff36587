# Driven by test_files.py, in a folder that the test has made. The first argument chooses what to do.
def show(value :: a) :: Nil do
  println(inspect(value))
end

def report(result :: {:ok, a} | {:error, OSError}) :: Nil do
  case result do
    {:ok, value} ->
      show(value)
    {:error, problem} ->
      println("#{problem.reason}: #{problem}")
  end
end

# What every target can do.
def portable() :: Nil do
  report(File.mkdir_p("site/posts/old/"))
  report(File.mkdir_p("site/posts"))
  for name <- ["site/zeta", "site/posts/old/one", "site/Alpha", "site/posts.txt", "site/é"] do
    File.write(name, name)!
  end
  File.append("site/zeta", Bytes.from_list([13, 10, 255]))!
  report(File.read("site/zeta"))
  report(File.read_bytes("site/zeta"))
  report(File.ls("site"))
  report(File.walk("site/"))
  info = File.stat("site/zeta")!
  show({info.size, info.kind, File.stat("site")!.kind})
  show({File.dir?("site"), File.dir?("site/zeta"), File.regular?("site/zeta"), File.exists?("none"), File.exists?("")})
  File.cp_r("site", "site/posts/again")!
  File.rename("site/posts/again", "copy")!
  File.copy("site/Alpha", "copy/zeta")!
  report(File.walk("copy"))
  report(File.read("copy/zeta"))
  report(File.copy("copy/zeta", "./copy/zeta"))
  report(File.copy("site", "copy/zeta"))
  report(File.read("copy/zeta"))
  report(File.read("site"))
  report(File.read("none"))
  report(File.lines("site"))
  report(File.lines("none"))
  show(Enum.to_list(File.lines("site/é")!))
  show(Result.map_error(File.read("site/zeta\0"), & &1.reason))
  report(File.write("none/a", ""))
  report(File.ls("site/zeta"))
  report(File.walk("none"))
  report(File.stat(""))
  report(File.mkdir("site"))
  report(File.mkdir_p("site/zeta"))
  report(File.mkdir_p("site/zeta/below"))
  report(File.rm("site"))
  report(File.rm("none"))
  report(File.rmdir("site"))
  report(File.rename("site", "site/posts/inner"))
  report(File.read_link("site/zeta"))
  show(Result.map_error(File.stat(String.duplicate("n", 300)), & &1.reason))
  for path <- ["site/.", "site/posts/../", "", "none", "site/zeta/below", "copy/", "site/Alpha"] do
    report(File.rm_rf(path))
  end
  show({File.exists?("copy"), File.ls("site")!})
  File.ln_s("site", "link")!
  show({File.link?("link"), File.dir?("link"), File.lstat("link")!.kind, File.read_link("link")!})
  first = File.temp_dir()!
  second = File.temp_dir()!
  show({first == second, File.ls(first)!, File.rm_rf(first)!, File.rmdir(second)!, File.dir?(File.cwd()!)})
  show({Random.new() == Random.new(), DateTime.diff(DateTime.now(), info.modified) in -2..600})
  before = System.monotonic_ns()
  System.sleep(-1)
  System.sleep(5)
  show({System.monotonic_ns() - before >= 5_000_000, System.system_ns() > 1_700_000_000_000_000_000})
end

def limited() :: Nil do
  show(System.os())
  report(System.cmd("true", []))
  report(File.chmod("site", 0o755))
end

def links() :: Nil do
  report(File.walk("tree"))
  report(File.walk("door"))
  File.cp_r("tree", "copy")!
  report(File.read_link("copy/out"))
  show({File.stat("copy/run")!.mode, "#{File.stat("tree/run")!.modified}", File.stat(File.temp_dir()!)!.mode})
  for path <- ["door/", "tree", "copy"] do
    report(File.rm_rf(path))
  end
end

def names() :: Nil do
  for path <- File.walk("odd")! do
    show({String.to_charlist(path), File.read(path)!, System.cmd("cat", [path])!.output})
  end
  report(File.rm_rf("odd"))
end

def first_number(lines :: Stream(String)) :: {:ok, i64} | {:error, String} do
  numbers = for line <- lines do
    string_to_i64(line)?
  end
  {:ok, List.sum(numbers)}
end

def read(paths :: [String]) :: Nil do
  for path <- paths do
    lines = File.lines(path)!
    for _ <- 1..80 do
      _ = {Enum.take(lines, 1), first_number(lines), Enum.take(Stream.flat_map(lines, fn _ -> lines end), 1)}
    end
    show({Enum.to_list(lines), Enum.to_list(lines) == String.lines(File.read(path)!)})
  end
end

def run(program :: String, arguments :: [String], options :: [System.CommandOption]) :: Nil do
  report(Result.map(System.cmd(program, arguments, options), &{&1.status, &1.output, &1.errors}))
end

def commands() :: Nil do
  run("printf", ["%s|", "two words", "$HOME", "*", "a;b", ""], [])
  run("sh", ["-c", "printf out; printf err >&2; exit 3"], [])
  run("sh", ["-c", "kill -s TERM $$"], [])
  run("cat", [], [])
  run("sh", ["-c", "echo $A $B; ls"], [{:env, [{"A", "old"}, {"A", "new"}]}, {:cd, "bin"}])
  run("tool", [], [{:env, [{"PATH", "none:bin"}]}])
  run("printf", ["a\\377"], [])
  for program <- ["no such program", "", "bin/plain", "bin/text", "./bin"] do
    run(program, [], [])
  end
  run("true", ["\0"], [])
  run("true", [], [{:cd, "none"}])
  run("true", [], [{:env, [{"A=", ""}]}])
  show(List.uniq(List.map(List.range(1, 80), fn _ -> Result.map_error(System.cmd("./none", []), & &1.reason) end)))
  both = System.cmd("sh", ["-c", "cat long >&2; cat long; cat long >&2"])!
  show({System.Outcome.ok?(both), String.length(both.output), String.length(both.errors)})
  show({System.find_executable("bin/tool"), System.find_executable("bin/plain"), System.find_executable("sh") != nil})
end

def main([word | paths]) do
  case word do
    "portable" ->
      portable()
      if paths == ["limited"] do
        limited()
      end
    "links" ->
      links()
    "names" ->
      names()
    "commands" ->
      commands()
    "read" ->
      read(paths)
    "once" ->
      Enum.each(File.lines(hd(paths))!, show)
    "expand" ->
      show(List.map(paths, Path.expand))
    "flush" ->
      print("first")
      IO.warn(System.cmd("cat", paths)!.output)
    _ ->
      Enum.each(Stream.take(IO.lines(), length(paths)), show)
      IO.write_bytes(IO.read_bytes())
      IO.flush()
      show({IO.read_line(), IO.read_all(), IO.read_bytes()})
  end
end
