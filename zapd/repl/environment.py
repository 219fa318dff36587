"""What a REPL's entries are checked against: the project as it is saved, under an overlay of the typed declarations.

Those are the text of one file, which is not listed among the sources: a change to that list would mark nearly every
memo of the project. Instead `module_file` is pinned for each typed module, which also hides a project's module of the
same name. The project's cache is read and never written, so the daemon is not disturbed.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from itertools import accumulate
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from cache import Database
from cache.overlay import Overlay, overlay
from codegen.compile_time.install import install_back_end
from queries.diagnostics import Diagnostic
from queries.ids import SCRIPT, ModuleId, user_module
from queries.inputs import REPL_FILE, source_bytes
from queries.modules.index import module_file
from queries.places import Place, make_span
from queries.reporting import render_all
from queries.scopes.snippets import ENTRY_PREFIX, Snippet, repl_entry
from queries.syntax import nodes
from queries.syntax.files import offsets, parse, source_text, syntax_diagnostics
from zapd.problems import FileProblem, ManifestError
from zapd.repl.declarations import Declaration, split_declarations, with_declarations
from zapd.workspace import Workspace


def entry_file(name: str) -> str:
    return f"<{name}>"


class Environment:
    def __init__(self, target: Path | None) -> None:
        install_back_end()
        self._workspace = Workspace(target) if target else None
        self.db = self._workspace.db if self._workspace else Database()
        self.typed: list[Declaration] = []  # In the order in which they were entered.
        self.declarations: list[Declaration] = []  # Those in force, a script's among them.
        self.entry_texts: dict[str, str] = {}  # By file.
        self.revision = 0  # Rises whenever code that an entry could reach may have changed.
        self._disk_revision = -1
        self._script: list[Declaration] = []
        self._shown: list[Declaration] = []
        self._inputs: dict[tuple[Callable[..., Any], tuple[Any, ...]], object] = {}
        self._overlay: Overlay | None = None
        self._pinned: set[ModuleId] = set()

    def reconcile(self) -> list[FileProblem]:
        """Takes up what has been saved, and gives the errors in its manifests. The last good state then holds."""
        problems = self._read_disk(self._workspace) if self._workspace else []
        self._inputs = {}
        if self.has_sources:
            self.show(self.declarations)
        return problems

    @property
    def has_sources(self) -> bool:
        """False until the manifest has once been good."""
        return not self._workspace or self._disk_revision >= 0

    @property
    def needs_fetch(self) -> bool:
        return bool(self._workspace and self._workspace.needs_fetch)

    def _read_disk(self, workspace: Workspace) -> list[FileProblem]:
        try:
            workspace.reconcile()
        except ManifestError as error:
            return [error.problem]
        if workspace.revision != self._disk_revision:
            self._disk_revision, self.revision = workspace.revision, self.revision + 1
            if workspace.is_script:
                file = workspace.target.name
                self._script = split_declarations(file, source_text(self.db, file), parse(self.db, file))
                self.set_typed(self.typed)
        return [problem for problem in workspace.problems() if problem.severity == "error"]

    def script_errors(self) -> tuple[Diagnostic, ...]:
        workspace = self._workspace
        return syntax_diagnostics(self.db, workspace.target.name) if workspace and workspace.is_script else ()

    def rest(self) -> None:
        """To be called before waiting for the user, since an open snapshot makes the store grow."""
        if self._workspace:
            self._workspace.store.stop_reading()

    def set_typed(self, typed: list[Declaration]) -> None:
        self.keep(typed, with_declarations(self._script, typed))

    def keep(self, typed: list[Declaration], declarations: list[Declaration]) -> None:
        self.typed, self.declarations, self.revision = typed, declarations, self.revision + 1

    def show(self, declarations: list[Declaration]) -> None:
        """Makes the queries see these declarations."""
        self._shown = declarations
        modules = [user_module(each.name) for each in declarations if isinstance(each.node, nodes.Module)]
        self.show_text("".join([each.text for each in declarations]), modules)

    def show_text(self, text: str, modules: Iterable[ModuleId]) -> None:
        wanted = {SCRIPT, *modules}
        if self._pinned - wanted:
            self.db.lift_overlay()  # Nothing else takes a pin away.
        if (current := overlay(self.db)) is not self._overlay:
            self._overlay, self._pinned = current, set()
        self._set(source_bytes, REPL_FILE, text.encode())
        for module in sorted(wanted - self._pinned):
            current.pin(module_file, (module,), REPL_FILE)
        self._pinned = wanted

    def show_entry(self, entry: Snippet) -> None:
        self._set(repl_entry, entry.clause.name, entry)

    def _set(self, accessor: Callable[..., Any], key: str, value: object) -> None:
        self._inputs[accessor, (key,)] = value
        overlay(self.db).show(self._inputs)

    def as_typed(self, place: Place) -> Place:
        """Moves a place in the file of declarations to the entry or the script that the text came from."""
        if place.file == REPL_FILE and place.item.startswith(ENTRY_PREFIX):
            place = replace(place, file=entry_file(place.item), item="")
        elif place.file == REPL_FILE and self._shown:
            start, end = offsets(self.db, place)
            starts = list(accumulate((len(each.text) for each in self._shown[:-1]), initial=0))
            index = bisect_right(starts, start) - 1
            origin, shift = self._shown[index], self._shown[index].start - starts[index]
            place = replace(place, file=origin.source, item="", span=make_span(start + shift, end + shift))
        if place.file in self.entry_texts and (source_bytes, (place.file,)) not in self._inputs:
            self._set(source_bytes, place.file, self.entry_texts[place.file].encode())
        return place

    def render(self, diagnostics: Iterable[Diagnostic], colour: bool) -> str:
        moved = []
        for found in dict.fromkeys(diagnostics):
            labels = tuple(replace(label, place=self.as_typed(label.place)) for label in found.labels)
            moved.append(replace(found, place=self.as_typed(found.place), labels=labels))
        return render_all(self.db, moved, colour)
