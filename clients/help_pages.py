"""What `--help` prints. Which options a command takes comes from the table that its parser uses."""

import textwrap
from difflib import get_close_matches
from typing import Final, NamedTuple

from zapd.protocol import UsageError

WIDTH: Final = 80
PATH: Final = "PATH is a project folder or a script; by default, the project around the current folder."


class Page(NamedTuple):
    operands: str
    summary: str
    details: str
    example: str
    options: tuple[str, ...] = ()  # For a command that parses its own arguments.


PAGES: Final = {
    "zap new": Page(
        "NAME",
        "Make a project.",
        "It has a manifest, a module, a test and a .gitignore. NAME is a letter, then letters, digits, _ and -; "
        "it may have folders before it.",
        "zap new my_app",
    ),
    "zap check": Page(
        "[PATH]",
        "Report errors and warnings.",
        "It covers lib/ and test/, does not start Zig, and exits with 1 if there is an error.",
        "zap check --json",
    ),
    "zap build": Page(
        "[PATH]",
        "Write the binary.",
        "It goes to build/NAME, or to build/release/NAME with --release; a script's goes to the current folder. "
        "A build that fails leaves the last good binary. From the `export def`s, --lib makes a library for C, and "
        "--target js an npm package in build/js/; for those, -o names a folder.",
        "zap build --release -o bin/app",
    ),
    "zap run": Page(
        "[PATH] [-- ARGS]",
        "Build, then run.",
        "The program gets ARGS and this terminal, folder and environment. Its exit status is the command's.",
        "zap run hello.zap -- world",
    ),
    "zap test": Page(
        "[PATH]",
        "Run the tests.",
        "A test is a public function test_…() of a module in test/, or of a script, or a line `zap> expression` of a "
        "doc comment, with its value below. Each runs in its own process, in "
        "the project's folder. It fails if it halts, times out or panics, as assert(condition) does when the "
        "condition is false. What a test prints is shown only if it fails. Exits with 1 if any fails.",
        "zap test -k parser",
    ),
    "zap add": Page(
        "NAME",
        "Depend on a package.",
        "It edits zap.toml, fetches the package and pins it in zap.lock. NAME is the package's own. If anything fails, "
        "neither file changes. With no --tag, --branch or --rev, it takes the repository's HEAD.",
        "zap add parser --git https://example.com/parser.git --tag v1.2.0",
    ),
    "zap remove": Page("NAME", "Drop a dependency.", "It edits zap.toml and zap.lock.", "zap remove parser"),
    "zap update": Page(
        "[NAME]",
        "Move the lock forward.",
        "Each git package, or only NAME, is pinned to the commit that its branch or tag has now. Nothing else ever "
        "moves a pin.",
        "zap update parser",
    ),
    "zap deps": Page(
        "[PATH]",
        "Print the tree of dependencies.",
        "Like a build, it first fetches and locks what is missing.",
        "zap deps --locked",
    ),
    "zap repl": Page(
        "[PATH] [-- ARGS]",
        "Evaluate expressions and declarations as they are typed.",
        "The project's modules are in scope, as they are saved now; outside a project, the standard library's alone. "
        "Input may be piped: values then go to standard output, and errors to standard error. `:help` lists its "
        "commands.",
        "echo 'Enum.sum(1..100)' | zap repl",
        ("--locked", "--offline"),
    ),
    "zap fmt": Page(
        "[FILES]",
        "Rewrite sources in the canonical style.",
        "FILES are sources or folders; by default, the project's. With -, it formats standard input to standard "
        "output. A file that is read-only or has a syntax error is left as it is.",
        "zap fmt --check",
        ("--check",),
    ),
    "zap query": Page(
        "KIND FILE:LINE:COLUMN",
        "Ask about a place in the source.",
        "KIND is type, definition, implementation, references, overloads, dispatch, expand or captures. Lines and "
        "columns count from 1.",
        "zap query dispatch lib/my_app.zap:7:13",
        ("--json", "--no-daemon", "--locked", "--offline"),
    ),
    "zap doc": Page(
        "[PATH]",
        "Write the public declarations and their comments as Markdown, or as a site.",
        "The comment lines directly above a declaration are its documentation. The site goes to build/doc/, or to the "
        "folder that -o names, where it replaces only its own files. It needs no network.",
        "zap doc -o API.md",
        ("-o", "--html", "--json", "--library", "--no-daemon", "--locked", "--offline"),
    ),
    "zap explain": Page(
        "[CODE]",
        "Say what an error or a warning means.",
        "It gives a wrong and a right example. CODE is the word in brackets in a report; without it, all are listed.",
        "zap explain type-mismatch",
        ("--json",),
    ),
    "zap lsp": Page(
        "",
        "Serve an editor.",
        "It speaks the Language Server Protocol on standard input and output, and is for an editor to start.",
        "zap lsp",
    ),
    "zap why": Page(
        "[PATH]",
        "Say what the last rebuild recomputed, and why.",
        "Each query that ran is shown under the change that made it run, starting from the edited file.",
        "zap build && zap why",
    ),
    "zap clean": Page(
        "[PATH]",
        "Remove the output and the cache.",
        "It stops the daemon and deletes build/. This frees space; a right result never needs it.",
        "zap clean",
    ),
    "zap cache": Page(
        "stats|prune",
        "Measure or empty the cache that your checkouts share.",
        "stats gives its size and its hits. prune empties it, or with --keep drops what was used longest ago. It is "
        "in ZAP_CACHE_DIR, else in the XDG cache folder, and stays below ZAP_CACHE_SIZE, which is 2G by default. "
        "ZAP_REMOTE_CACHE=URL adds a team's server, and ZAP_REMOTE_CACHE_WRITE=1 uploads to it.",
        "zap cache prune --keep 500M",
        ("--json", "--keep", "--packages"),
    ),
    "zapd watch": Page(
        "[PATH] [-- ARGS]",
        "Rebuild on each save.",
        "It prints the errors, or the time taken and what was recomputed, until Ctrl-C. It uses the daemon that is "
        "running; one that it had to start is stopped when it leaves.",
        "zapd watch --run -- input.txt",
    ),
    "zapd start": Page(
        "[PATH]",
        "Start the daemon in the background.",
        "Any zap command does so when it needs to. The daemon leaves after 30 idle minutes.",
        "zapd start",
    ),
    "zapd stop": Page("[PATH]", "Stop the daemon.", "Its cache stays, so the next one starts warm.", "zapd stop"),
    "zapd status": Page(
        "[PATH]", "Say whether the daemon is running.", "If it is, this gives its process id.", "zapd status --json"
    ),
}
OPTIONS: Final = {
    "--json": ("", "Print the report as one line of JSON."),
    "--no-daemon": ("", "Do the work in this process, with the same cache."),
    "--locked": ("", "Exit with 1 rather than change zap.lock."),
    "--offline": ("", "Exit with 1 rather than fetch a package."),
    "--path": ("FOLDER", "The package is in this folder."),
    "--git": ("URL", "The package is in this repository."),
    "--tag": ("TAG", "Take the commit with this tag."),
    "--branch": ("BRANCH", "Take this branch's latest commit."),
    "--rev": ("HASH", "Take this commit."),
    "--subdir": ("FOLDER", "The package is in this folder of the repository."),
    "--packages": ("", "With prune, also drop the fetched packages."),
    "--verify": ("", "Compute everything afresh too, and exit with 70 on any difference."),
    "--release": ("", "Optimise. It takes longer to build."),
    "--debug": ("", "Build for gdb, into build/debug/."),
    "--target": (
        "T",
        "Build for linux, linux-arm, macos, macos-x86, windows, wasm or a Zig triple; js makes a package.",
    ),
    "--lib": ("", "Make a shared library and a C header, in build/lib/."),
    "--atomic-rc": ("", "Count references with atomic operations, which is slower."),
    "--interpret": ("", "Run without Zig, in the compiler's interpreter."),
    "--emit": ("STAGE", "Print ast, expanded, hir, ir or zig instead."),
    "-o": ("FILE", "Write the output here."),
    "-k": ("WORD", "Run only the tests with WORD in their name or their module's."),
    "--only": ("NAME", "Run only the test whose full name this is. It is an error if there is none."),
    "--changed": ("", "Run only the tests that failed last time, or whose code has changed since they passed."),
    "--timeout": ("SECONDS", "Fail a test that runs longer; 60 by default."),
    "--check": ("", "Change nothing; name the files that would change, and exit with 1 if any."),
    "--html": ("", "Write a static site with search."),
    "--library": ("", "Document the standard library instead."),
    "--keep": ("SIZE", "With prune, keep this much of what was used last."),
    "--run": ("", "Start the program again, with ARGS, after each good build."),
    "--test": ("", "Run the tests after each good build, changed ones first. A save ends a run under way."),
}


def table(rows: list[tuple[str, str]]) -> str:
    margin = max(len(name) for name, _ in rows) + 4
    return "\n".join(
        textwrap.fill(text, WIDTH, initial_indent=f"  {name}".ljust(margin), subsequent_indent=" " * margin)
        for name, text in rows
    )


def _page(name: str, page: Page, flags: tuple[str, ...]) -> str:
    rows = [(f"{flag} {OPTIONS[flag][0]}", OPTIONS[flag][1]) for flag in (*flags, *page.options)]
    operands, dashes, arguments = page.operands.partition("[-- ")
    usage = " ".join(filter(None, [name, operands.strip(), "[OPTIONS]" * bool(rows), dashes + arguments]))
    parts = [f"Usage: {usage}", textwrap.fill(f"{page.summary} {page.details}", WIDTH)]
    parts += [textwrap.fill(PATH, WIDTH)] * ("PATH" in operands)
    parts += [table(rows)] if rows else []
    return "\n\n".join([*parts, f"Example: {page.example}"]) + "\n"


def help_for(program: str, commands: dict[str, tuple[str, ...]], words: list[str]) -> str:
    """The help that the words ask for. If they ask for none, they lack a command, and that is the error."""
    pages = {name.split()[1]: page for name, page in PAGES.items() if name.split()[0] == program}
    asked = bool({"--help", "-h"} & set(words)) or words[:1] == ["help"]
    command = next((word for word in words if word in pages), None)
    if asked and command:
        return _page(f"{program} {command}", pages[command], commands.get(command, ()))
    listing = table([(name, page.summary) for name, page in pages.items()])
    others = "`zapd` watches a project and controls the daemon" if program == "zap" else "`zap` checks, builds and runs"
    more = f"`{program} COMMAND --help` says more, `{program} --version` gives the version, and {others}."
    overview = f"Usage: {program} COMMAND …\n\n{listing}\n\n{textwrap.fill(more, WIDTH)}"
    if asked:
        return overview + "\n"
    if not words:
        raise UsageError(f"Name a command.\n\n{overview}")
    close = get_close_matches(f"{program} {words[0]}", PAGES, 1, 0.8)
    hint = f" Did you mean `{close[0]}`?" if close else ""
    raise UsageError(f"There is no command `{words[0]}`.{hint}\n\n{overview}")
