# Files and folders. Text is read as UTF-8, or as UTF-16 after a byte order mark, and written as UTF-8. In a name that
# is not UTF-8, a bad byte B is spelt as the private-use character U+10FE00 + B, so that the name still finds its file.
defmodule File do
  @earliest -62_135_596_800
  @latest 253_402_300_799

  # The text of a file, without any byte order mark. Line ends stay as they are. Bytes that are not text are `:eilseq`,
  # with their line in the message.
  #
  #     zap> File.read("absent.txt") |> Result.map_error(& &1.reason)
  #     {:error, :enoent}
  def read(path :: String) :: {:ok, String} | {:error, OSError} do
    @file_read(path)
  end

  # The bytes of a file, as they are stored.
  def read_bytes(path :: String) :: {:ok, Bytes} | {:error, OSError} do
    @file_read_bytes(path)
  end

  # Makes a file, or replaces what it holds.
  def write(path :: String, text :: String) :: {:ok, Nil} | {:error, OSError} do
    store(path, Bytes.from_string(text), false)
  end

  def write(path :: String, data :: Bytes) :: {:ok, Nil} | {:error, OSError} do
    store(path, data, false)
  end

  # Adds to the end of a file, which is made if need be. Each call opens and closes the file.
  def append(path :: String, text :: String) :: {:ok, Nil} | {:error, OSError} do
    store(path, Bytes.from_string(text), true)
  end

  def append(path :: String, data :: Bytes) :: {:ok, Nil} | {:error, OSError} do
    store(path, data, true)
  end

  defp store(path :: String, data :: Bytes, appends :: Bool) :: {:ok, Nil} | {:error, OSError} do
    @file_write(path, data, appends)
  end

  # A file's lines, without their LF or CRLF, decoded as by `read`. It holds one line at a time, however large the file.
  # Each walk opens the file afresh, and closes it at the end or at an early stop. A file that cannot be read is an
  # error here, and a later fault, such as a line that is not text, is a panic.
  #
  #     File.lines("app.log")! |> Stream.filter(&String.contains?(&1, "ERROR")) |> Enum.take(10)
  def lines(path :: String) :: {:ok, Stream(String)} | {:error, OSError} do
    check_readable(path)?
    {:ok, Stream.resource(fn -> open(path) end, &line_and_handle(&1, path), close)}
  end

  defp line_and_handle(handle :: i64, path :: String) :: {String, i64} | nil do
    case next_line(handle, path) do
      {:ok, line} ->
        {line, handle}
      :eof ->
        nil
    end
  end

  defp check_readable(path :: String) :: {:ok, Nil} | {:error, OSError} do
    @file_check_readable(path)
  end

  defp open(path :: String) :: i64 do
    @file_open(path)
  end

  defp next_line(handle :: i64, path :: String) :: {:ok, String} | :eof do
    @file_next_line(handle, path)
  end

  defp close(handle :: i64) :: Nil do
    @file_close(handle)
  end

  # Whether there is a file or folder at the path. A link counts as what it leads to.
  def exists?(path :: String) :: Bool do
    @file_exists(path)
  end

  # Whether the path is a folder, or a link to one.
  #
  #     zap> File.dir?(".")
  #     true
  def dir?(path :: String) :: Bool do
    kind(path, true) == :directory
  end

  # Whether the path is an ordinary file, or a link to one.
  def regular?(path :: String) :: Bool do
    kind(path, true) == :file
  end

  # Whether the path is a symbolic link, even one that leads nowhere.
  def link?(path :: String) :: Bool do
    kind(path, false) == :link
  end

  # The size, kind, time and permissions of a file or folder. A link counts as what it leads to.
  def stat(path :: String) :: {:ok, File.Stat} | {:error, OSError} do
    describe(path, true)
  end

  # As `stat`, but a link is described itself, with the kind `:other`.
  def lstat(path :: String) :: {:ok, File.Stat} | {:error, OSError} do
    describe(path, false)
  end

  defp describe(path :: String, follows_links :: Bool) :: {:ok, File.Stat} | {:error, OSError} do
    {found, size, seconds, mode} = status(path, follows_links)?
    kind = case found do
      :file ->
        :file
      :directory ->
        :directory
      _ ->
        :other
    end
    # A file system may hold a time outside the years 1 to 9999.
    modified = DateTime.from_unix(min(max(seconds, @earliest), @latest))!
    {:ok, %File.Stat{size: size, kind: kind, modified: modified, mode: mode}}
  end

  defp kind(path :: String, follows_links :: Bool) :: Atom do
    case status(path, follows_links) do
      {:ok, found} ->
        found.0
      {:error, _} ->
        :unknown
    end
  end

  # The kind, which may also be `:link`, then the size, the time in seconds and the permissions.
  defp status(path :: String, follows_links :: Bool) :: {:ok, {Atom, i64, i64, i64}} | {:error, OSError} do
    @file_status(path, follows_links)
  end

  # The names in a folder, sorted, without `.` and `..`.
  def ls(path :: String \\ ".") :: {:ok, [String]} | {:error, OSError} do
    {:ok, List.sort(names_in(path)?)}
  end

  defp names_in(path :: String) :: {:ok, [String]} | {:error, OSError} do
    @file_list(path)
  end

  # The path of everything below a folder but the folders, sorted: `walk("site")` may give
  # `{:ok, ["site/index.html", "site/posts/one.html"]}`. A link below the folder is listed, and never followed.
  def walk(path :: String) :: {:ok, [String]} | {:error, OSError} do
    {:ok, List.sort(gather(children(path)?, [])?)}
  end

  defp gather([] :: [String], found :: [String]) :: {:ok, [String]} | {:error, OSError} do
    {:ok, found}
  end

  defp gather([path | rest] :: [String], found :: [String]) :: {:ok, [String]} | {:error, OSError} do
    case status(path, false) do
      {:ok, {:directory, _, _, _}} ->
        gather(List.concat(unless_missing(children(path), [])?, rest), found)
      {:ok, _} ->
        gather(rest, [path | found])
      {:error, problem} ->
        unless_missing({:error, problem}, nil)?
        gather(rest, found)
    end
  end

  defp children(folder :: String) :: {:ok, [String]} | {:error, OSError} do
    {:ok, List.map(ls(folder)?, &inside(folder, &1))}
  end

  defp inside(folder :: String, name :: String) :: String do
    if String.ends_with?(folder, "/") do
      folder <> name
    else
      folder <> "/" <> name
    end
  end

  # Another process may remove a file between its listing and its use.
  defp unless_missing(result :: {:ok, a} | {:error, OSError}, default :: a) :: {:ok, a} | {:error, OSError} do
    case result do
      {:error, %OSError{reason: :enoent}} ->
        {:ok, default}
      _ ->
        result
    end
  end

  # Makes one folder. It is `:eexist` if the path is taken.
  def mkdir(path :: String) :: {:ok, Nil} | {:error, OSError} do
    make_folder(path, 0o777)
  end

  # Makes a folder, and any that are missing above it. One that is already there is no error.
  def mkdir_p(path :: String) :: {:ok, Nil} | {:error, OSError} do
    above = parent(path)
    case ensure_folder(path) do
      {:error, %OSError{reason: :enoent}} if above != "" ->
        mkdir_p(above)?
        ensure_folder(path)
      result ->
        result
    end
  end

  defp ensure_folder(path :: String) :: {:ok, Nil} | {:error, OSError} do
    result = mkdir(path)
    if Result.error?(result) and dir?(path) do
      {:ok, nil}
    else
      result
    end
  end

  defp make_folder(path :: String, mode :: i64) :: {:ok, Nil} | {:error, OSError} do
    @file_make_folder(path, mode)
  end

  # The path up to its last name, as it is written. It is empty if there is only that name.
  defp parent(path :: String) :: String do
    whole = without_last_separators(path)
    String.slice(whole, 0, String.length(whole) - String.length(last_name(whole)))
  end

  defp last_name(path :: String) :: String do
    List.last(List.flat_map(String.split(path, "/"), &String.split(&1, separator()))) || ""
  end

  defp without_last_separators(path :: String) :: String do
    if String.ends_with?(path, "/") or String.ends_with?(path, separator()) do
      without_last_separators(String.slice(path, 0, String.length(path) - 1))
    else
      path
    end
  end

  defp separator() :: String do
    if System.os() == :windows do
      "\\"
    else
      "/"
    end
  end

  # Removes a file or a link. A folder is `:eperm`.
  def rm(path :: String) :: {:ok, Nil} | {:error, OSError} do
    result = remove(path, false)
    if Result.error?(result) and kind(path, false) == :directory do
      refuse(:eperm, "remove #{path}", "it is a folder")
    else
      result
    end
  end

  # Removes an empty folder.
  def rmdir(path :: String) :: {:ok, Nil} | {:error, OSError} do
    remove(path, true)
  end

  # Removes a file, or a folder with all that is in it, and stops at the first error. A link is removed, never followed.
  # A missing path is no error. The root, and a path whose last name is `.` or `..`, are `:einval` and lose nothing.
  def rm_rf(path :: String) :: {:ok, Nil} | {:error, OSError} do
    # The system would follow a link that has a slash after it.
    bare = without_last_separators(path)
    if path != "" and last_name(bare) in ["", ".", ".."] do
      refuse(:einval, "remove #{path}", "it does not end in a name")
    else
      case status(bare, false) do
        {:error, problem} if problem.reason in [:enoent, :enotdir] ->
          {:ok, nil}
        _ ->
          remove_all([bare])
      end
    end
  end

  defp remove_all([] :: [String]) :: {:ok, Nil} | {:error, OSError} do
    {:ok, nil}
  end

  defp remove_all([path | rest] :: [String]) :: {:ok, Nil} | {:error, OSError} do
    is_folder = kind(path, false) == :directory
    # An empty folder can go even if it cannot be listed.
    if not (is_folder and Result.ok?(rmdir(path))) do
      if is_folder do
        remove_all(unless_missing(children(path), [])?)?
      end
      unless_missing(remove(path, is_folder), nil)?
    end
    remove_all(rest)
  end

  defp remove(path :: String, is_folder :: Bool) :: {:ok, Nil} | {:error, OSError} do
    @file_remove(path, is_folder)
  end

  defp refuse(reason :: Atom, action :: String, cause :: String) :: {:ok, Nil} | {:error, OSError} do
    {:error, %OSError{reason: reason, message: "cannot #{action}: #{cause}"}}
  end

  # Moves a file or folder in one step, replacing any file at `target`. Between file systems it is `:exdev`.
  def rename(source :: String, target :: String) :: {:ok, Nil} | {:error, OSError} do
    @file_rename(source, target)
  end

  # Copies what a file holds, in constant memory, replacing any file at `target`. A new file gets the permissions of
  # `source`, less the umask. Copying a file onto itself is `:einval`, and loses nothing.
  def copy(source :: String, target :: String) :: {:ok, Nil} | {:error, OSError} do
    @file_copy(source, target)
  end

  # Copies a file, or all that is in a folder, so that `source/a` becomes `target/a`. Links below `source` are copied as
  # links. The folder is listed first, so `target` may lie inside it.
  def cp_r(source :: String, target :: String) :: {:ok, Nil} | {:error, OSError} do
    if dir?(source) do
      copy_all([{:directory, source, target} | pairs_below(source, target)?])
    else
      copy(source, target)
    end
  end

  # The kind, path and new path of everything below a folder, each folder before what it holds.
  defp pairs_below(source :: String, target :: String) :: {:ok, [{Atom, String, String}]} | {:error, OSError} do
    groups = for name <- ls(source)? do
      {from, to} = {inside(source, name), inside(target, name)}
      case status(from, false)?.0 do
        :directory ->
          [{:directory, from, to} | pairs_below(from, to)?]
        other ->
          [{other, from, to}]
      end
    end
    {:ok, List.flatten(groups)}
  end

  defp copy_all([] :: [{Atom, String, String}]) :: {:ok, Nil} | {:error, OSError} do
    {:ok, nil}
  end

  defp copy_all([{kind, from, to} | rest] :: [{Atom, String, String}]) :: {:ok, Nil} | {:error, OSError} do
    case kind do
      :directory ->
        mkdir_p(to)?
      :file ->
        copy(from, to)?
      :link ->
        destination = read_link(from)?
        if link?(to) do
          rm(to)?
        end
        ln_s(destination, to)?
      _ ->
        refuse(:einval, "copy #{from}", "it is not a file, a folder or a link")?
    end
    copy_all(rest)
  end

  # Makes `path` a symbolic link to `target`, which need not exist.
  def ln_s(target :: String, path :: String) :: {:ok, Nil} | {:error, OSError} do
    @file_make_link(target, path)
  end

  # What a symbolic link holds. Anything else is `:einval`.
  def read_link(path :: String) :: {:ok, String} | {:error, OSError} do
    @file_read_link(path)
  end

  # Sets the permissions, as in `File.chmod("run.sh", 0o755)`. On Windows and WASI it is `:enotsup`.
  def chmod(path :: String, mode :: i64) :: {:ok, Nil} | {:error, OSError} do
    @file_set_permissions(path, mode)
  end

  # The current folder, as an absolute path. WASI has none, and gives ".".
  def cwd() :: {:ok, String} | {:error, OSError} do
    @current_folder()
  end

  # Makes a new, empty folder that only this user may enter, and gives its path. Nothing removes it but you. It lies in
  # the first folder that exists of `$TMPDIR`, `$TEMP`, `$TMP`, `/tmp` and the current one.
  #
  #     zap> folder = File.temp_dir()!
  #     zap> File.write(Path.join(folder, "list.txt"), "tea")!
  #     zap> names = File.ls(folder)!
  #     zap> File.rm_rf(folder)!
  #     zap> names
  #     ["list.txt"]
  def temp_dir() :: {:ok, String} | {:error, OSError} do
    named = List.map(["TMPDIR", "TEMP", "TMP"], &System.get_env(&1, ""))
    path = inside(
      List.find(List.concat(named, ["/tmp"]), dir?) || ".",
      "zap-#{Bitwise.band(random_bits(), 0xFFFF_FFFF_FFFF)}"
    )
    case make_folder(path, 0o700) do
      {:ok, _} ->
        {:ok, path}
      {:error, %OSError{reason: :eexist}} ->
        temp_dir()
      {:error, problem} ->
        {:error, problem}
    end
  end

  defp random_bits() :: i64 do
    @random_bits()
  end
end
