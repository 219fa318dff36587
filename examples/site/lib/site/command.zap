# The command line.
defmodule Site.Command do
  alias Site.{Command, Spelling}

  defstruct do
    action :: :build | :check
    folder :: String = "."
    target :: String | nil = nil
    drafts :: Bool = false
  end

  def usage() :: String do
    """
    Usage: site build [FOLDER] [--drafts] [-o TARGET]
           site check [FOLDER] [--drafts]

    `build` writes the site to TARGET, or to FOLDER/public. `check` only lists its files.
    """
  end

  #     zap> parse(["build", "blog", "--drafts"])
  #     {:ok, %Site.Command{action: :build, folder: "blog", target: nil, drafts: true}}
  #     zap> parse(["biuld"])
  #     {:error, "There is no command `biuld`. Did you mean `build`?"}
  def parse(words :: [String]) :: Result(Command | :help, String) do
    case words do
      ["build" | rest] ->
        options(rest, %Command{action: :build})
      ["check" | rest] ->
        options(rest, %Command{action: :check})
      [word | _] if word not in ["help", "--help", "-h"] ->
        {:error, Spelling.unknown("command", word, ["build", "check"])}
      _ ->
        {:ok, :help}
    end
  end

  defp options(words :: [String], command :: Command) :: Result(Command, String) do
    case words do
      [] ->
        {:ok, command}
      ["--drafts" | rest] ->
        options(rest, %Command{command | drafts: true})
      ["-o", target | rest] ->
        options(rest, %Command{command | target: target})
      ["-o"] ->
        {:error, "`-o` needs a folder."}
      ["-" <> _ = flag | _] ->
        {:error, Spelling.unknown("option", flag, ["--drafts", "-o"])}
      [folder | rest] if command.folder == "." ->
        options(rest, %Command{command | folder: folder})
      [extra | _] ->
        {:error, "Give one folder, not both `#{command.folder}` and `#{extra}`."}
    end
  end
end
