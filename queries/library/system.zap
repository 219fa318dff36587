# The process and its surroundings.
defmodule System do
  # For `cmd/3`: the folder to start in, or variables to add to the environment.
  type CommandOption = {:cd, String} | {:env, [{String, String}]}

  # The program's arguments, without its name.
  def argv() :: [String] do
    @argv()
  end

  # The value of an environment variable, or `nil`.
  def get_env(name :: String) :: String | nil do
    @get_env(name)
  end

  # The value of an environment variable, or `default` if it is not set.
  #
  #     zap> System.get_env("SHOP_GREETING", "Hello")
  #     "Hello"
  def get_env(name :: String, default :: String) :: String do
    get_env(name) || default
  end

  # Ends the program with an exit status.
  def halt(status :: i64) :: Never do
    @halt(status)
  end

  # Nanoseconds on a clock that never goes back.
  def monotonic_ns() :: i64 do
    @monotonic_ns()
  end

  # Nanoseconds since 1970 in UTC, by a clock that can be set back.
  def system_ns() :: i64 do
    @system_ns()
  end

  # Sends what has been printed, then waits for at least this many milliseconds.
  def sleep(milliseconds :: i64) :: Nil do
    @sleep(milliseconds)
  end

  # The operating system that the program runs on, such as `:linux`, `:macos`, `:windows` or `:wasi`.
  def os() :: Atom do
    @operating_system()
  end

  # Runs a program to its end. No shell reads the arguments.
  # A name without a slash is looked for in `PATH`. The program's input is empty, and all its output is kept in memory.
  # An error means that it could not be started, and on WASI is always `:enotsup`.
  #
  #     zap> System.cmd("echo", ["fig", "*"])!.output
  #     "fig *\n"
  def cmd(program :: String, arguments :: [String]) :: {:ok, System.Outcome} | {:error, OSError} do
    run_command([program | arguments], "", [])
  end

  # As `cmd/2`, with options: `System.cmd("make", [], [{:cd, "docs"}, {:env, [{"LANG", "C"}]}])`.
  def cmd(
    program :: String,
    arguments :: [String],
    options :: [CommandOption]
  ) :: {:ok, System.Outcome} | {:error, OSError} do
    folders = for {:cd, folder} <- options do
      folder
    end
    variables = for {:env, pairs} <- options, pair <- pairs do
      pair
    end
    if List.any?(variables, fn {name, _} -> name == "" or String.contains?(name, "=") end) do
      {:error, %OSError{reason: :einval, message: "cannot run #{program}: a variable's name is empty or holds `=`"}}
    else
      settings = for {name, value} <- Map.from_list(variables) do
        name <> "=" <> value
      end
      run_command([program | arguments], List.last(folders) || "", settings)
    end
  end

  defp run_command(
    words :: [String],
    folder :: String,
    settings :: [String]
  ) :: {:ok, System.Outcome} | {:error, OSError} do
    @run_command(words, folder, settings)
  end

  # The path of the first program of this name in the folders of `PATH`, or `nil`.
  def find_executable(name :: String) :: String | nil do
    on_windows = os() == :windows
    {separator, endings} = if on_windows do
      {";", [".exe", ".com", ".cmd", ".bat", ""]}
    else
      {":", [""]}
    end
    paths = for folder <- String.split(get_env("PATH", ""), separator), folder != "", ending <- endings do
      folder <> "/" <> name <> ending
    end
    if String.contains?(name, "/") do
      List.find([name], executable?)
    else
      List.find(paths, executable?)
    end
  end

  defp executable?(path :: String) :: Bool do
    case File.stat(path) do
      {:ok, info} ->
        File.Stat.executable?(info) or (os() == :windows and info.kind == :file)
      {:error, _} ->
        false
    end
  end
end
