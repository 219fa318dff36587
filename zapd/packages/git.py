"""Fetching one commit with the user's `git`, into a bare repository that is then thrown away.

The user's configuration applies, so keys, prompts and `insteadOf` work. Files are read as raw objects and never
checked out, so no filter, attribute, hook or submodule has any effect.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Final, NamedTuple

from zapd.packages.sources import GitSource

MAX_TREE_BYTES: Final = 32 << 20
PROGRESS_SECONDS: Final = 0.1
_SETTINGS: Final = (
    "core.hooksPath=/dev/null",
    "core.fsmonitor=false",
    "protocol.ext.allow=never",
    "gc.auto=0",
    "maintenance.auto=false",
)
# Git sets these for its hooks, which may run zap. They would lead our git into the user's repository.
_REPOSITORY_VARIABLE: Final = re.compile(
    r"GIT_(DIR|COMMON_DIR|WORK_TREE|INDEX_FILE|NAMESPACE|GRAFT_FILE|SHALLOW_FILE|QUARANTINE_PATH|.*OBJECT_DIRECTOR.*)"
)
_FETCHED: Final = "refs/fetched"
_FOLDERS: Final = {"tag": "refs/tags/", "branch": "refs/heads/"}
_NO_REFERENCE: Final = re.compile(r"couldn't find remote ref|not our ref|unadvertised object", re.IGNORECASE)
_CAUSES: Final = {
    r"resolve (host|proxy)|look up|(to|n't|not) connect|Connection (refused|reset)|unreachable|timed out": (
        "{} cannot be reached. Check the address and your network."
    ),
    r"Authentication|Permission denied|could not read (Username|Password)|Host key|error: 40[13]": (
        "{} refused access, or is not there. Check the address and your credentials."
    ),
    r"not appear to be a git repository|not found|not exported|not exist": "there is no repository at {}.",
}


class GitError(Exception):
    """The message says why a fetch failed, and `key` is the key of the dependency to blame."""

    def __init__(self, message: str, key: str = "git") -> None:
        super().__init__(message)
        self.key = key


class TreeEntry(NamedTuple):
    path: str
    is_link: bool
    object_id: str
    size: int


def _explain(url: str, errors: str) -> GitError:
    lines = [line.strip() for line in errors.splitlines() if line.strip() and not re.search(r"\d%|done\.", line)]
    cause = next((text for sign, text in _CAUSES.items() if re.search(sign, errors)), "git could not read {}.")
    said = "; ".join(line.removeprefix("fatal: ").rstrip(".") for line in lines[:2])[:400]
    return GitError(f"{cause.format(url)} Git said: {said}." if said else cause.format(url))


class ScratchRepository:
    """A relative address starts from `project`. `show_progress` gets git's own line, if anybody is watching."""

    def __init__(self, folder: Path, project: Path, show_progress: Callable[[str], None] | None) -> None:
        self._folder = folder
        self._project = project
        self._show_progress = show_progress

    @contextmanager
    def _start(self, *words: str, **streams: Any) -> Iterator[subprocess.Popen[bytes]]:
        settings = [word for setting in _SETTINGS for word in ("-c", setting)]
        command = ["git", f"--git-dir={self._folder}", "--no-replace-objects", *settings, *words]
        kept = {name: value for name, value in os.environ.items() if not _REPOSITORY_VARIABLE.fullmatch(name)}
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL) | streams
        try:
            process = subprocess.Popen(command, cwd=self._project, env=kept | {"LC_ALL": "C"}, **streams)
        except (FileNotFoundError, PermissionError, NotADirectoryError):
            raise GitError("there is no `git` on your PATH. Install git.") from None
        with process:
            try:
                yield process
            finally:
                process.terminate()

    def _run(self, *words: str) -> str:
        """Empty if it succeeds, and else what git said."""
        # A pipe would stay open for as long as an ssh connection or a credential cache that git leaves running.
        with tempfile.TemporaryFile(dir=self._folder.parent) as log, self._start(*words, stderr=log) as process:
            while self._show_progress and process.poll() is None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(PROGRESS_SECONDS)
                if counts := re.findall(r"(?:remote: )?([A-Z][\w ]+: +\d+%[^\r\n]*)", _written(log)):
                    self._show_progress(counts[-1])
            return (_written(log) or "It ended with no message.") if process.wait() else ""

    def _create(self, *options: str) -> None:
        if errors := self._run("init", "--quiet", "--bare", "--template=", *options):
            raise _explain(str(self._folder), errors)

    def _fetch(self, url: str, *specifications: str, is_shallow: bool = True) -> str:
        options = ["--no-tags", "--no-recurse-submodules", "--progress" if self._show_progress else "--quiet"]
        errors = self._run("fetch", *options, *["--depth=1"] * is_shallow, "--", url, *specifications)
        if is_shallow and "shallow" in errors:  # A plain HTTP server cannot do that.
            return self._fetch(url, *specifications, is_shallow=False)
        if "mismatched algorithms" in errors and self._folder.name != "sha256":
            self._folder = self._folder.with_name("sha256")
            self._create("--object-format=sha256")
            return self._fetch(url, *specifications, is_shallow=is_shallow)
        return errors

    def _commit_named(self, name: str) -> str:
        with self._start("rev-parse", "--quiet", "--verify", f"{name}^{{commit}}", stdout=subprocess.PIPE) as process:
            return process.communicate()[0].decode().strip()

    def fetch(self, source: GitSource, pinned_commit: str = "") -> str:
        """Gives the full hash of the commit."""
        self._create()
        url, wanted = source.url, pinned_commit or (source.reference.lower() if source.kind == "rev" else "")
        if not wanted:
            name = _FOLDERS[source.kind] + source.reference if source.kind else "HEAD"
            errors = self._fetch(url, f"+{name}:{_FETCHED}")
        else:
            errors = self._fetch(url, wanted) if len(wanted) in (40, 64) else ""
            if _NO_REFERENCE.search(errors) or not (errors or self._commit_named(wanted)):
                # Not every server gives a commit by its hash, and none does by a part of it.
                everything = (f"+{folder}*:{_FETCHED}/{kind}/*" for kind, folder in _FOLDERS.items())
                errors = self._fetch(url, *everything, is_shallow=False)
        if errors and not _NO_REFERENCE.search(errors):
            raise _explain(url, errors)
        if commit := self._commit_named(wanted or _FETCHED):
            return commit
        if pinned_commit:
            raise GitError(f"{url} no longer has the locked commit {wanted}. `zap update` moves the lock.")
        if not source.kind:
            raise GitError(f"{url} has no commit at its HEAD. Commit something, or name a branch.")
        noun = "commit" if wanted else source.kind
        raise GitError(f"{url} has no {noun} `{source.reference}`.", source.kind)

    def tree(self, commit: str) -> list[TreeEntry]:
        """Every file and link. Git lists the folders too, so that endless empty ones also reach the limit."""
        with self._start("ls-tree", "-r", "-t", "-z", "--long", commit, stdout=subprocess.PIPE) as process:
            assert process.stdout
            if len(listed := process.stdout.read(MAX_TREE_BYTES)) == MAX_TREE_BYTES:
                raise GitError("the repository has too many files.")
            if process.wait():
                raise GitError("the repository is damaged.")
        found = re.findall(rb"(\d+) (\w+) (\w+) +(\S+)\t([^\0]*)\0", listed)
        return [
            TreeEntry(os.fsdecode(path), mode == b"120000", name.decode(), int(size) if size.isdigit() else 0)
            for mode, kind, name, size, path in found
            if kind == b"blob"
        ]

    def contents(self, entries: Sequence[TreeEntry]) -> Iterator[bytes]:
        with tempfile.TemporaryFile(dir=self._folder.parent) as names:
            names.write("".join(f"{entry.object_id}\n" for entry in entries).encode())
            names.seek(0)
            with self._start("cat-file", "--batch", stdin=names, stdout=subprocess.PIPE) as process:
                assert process.stdout
                for entry in entries:
                    header = process.stdout.readline()
                    data = process.stdout.read(entry.size + 1)
                    if header != f"{entry.object_id} blob {entry.size}\n".encode() or len(data) <= entry.size:
                        raise GitError("the repository is damaged.")
                    yield data[:-1]


def _written(log: IO[bytes]) -> str:
    """The end of the file. This leaves alone the offset that git writes at."""
    size = os.fstat(log.fileno()).st_size
    return os.pread(log.fileno(), 1 << 12, max(size - (1 << 12), 0)).decode(errors="replace")
