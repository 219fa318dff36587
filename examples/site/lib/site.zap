# A static site generator. It turns a folder of Markdown pages and templates into a site with an index, tags and a feed.
defmodule Site do
  alias Site.{Build, Command, Output, Problem, Source}

  def main(words :: [String]) do
    case Command.parse(words) do
      {:ok, :help} ->
        print(Command.usage())
      {:ok, command :: Command} ->
        with {:error, problems} <- run(command) do
          Enum.each(problems, &IO.warn("#{&1}"))
          System.halt(1)
        end
      {:error, message} ->
        IO.warn("#{message}\n\n#{Command.usage()}")
        System.halt(2)
    end
  end

  #     zap> run(%Command{action: :check, folder: "sample"})
  #     {:ok, nil}
  defp run(command :: Command) :: Problem.Checked(Nil) do
    source = Source.load(command.folder, command.drafts)?
    outputs = Build.run(source)?

    case command.action do
      :check ->
        for output <- outputs do
          println("#{String.pad_trailing(output.path, 36)} from #{output.origin}")
        end

        println("All the links in #{length(outputs)} files hold.")
      :build ->
        target = command.target || Path.join(command.folder, "public")
        changed = Output.write_all(outputs, target)?
        println("Wrote #{changed} of #{length(outputs)} files to #{target}.")
    end

    {:ok, nil}
  end
end
