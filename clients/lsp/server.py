"""The server's state: the open documents and workspace folders, and the project that each belongs to."""

from __future__ import annotations

import os
import tempfile
from importlib.metadata import version
from pathlib import Path
from typing import Any, Final

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from clients.lsp.buffers import Buffer
from clients.lsp.project import Project
from clients.lsp.uris import Spellings, document_key, path_of
from zapd.folders import is_read_only_copy
from zapd.protocol import MANIFESTS, UsageError, find_target, project_source

# pygls would keep its own copy of each document, and its handler alters an edit's range before ours sees it.
_REPLACED_HANDLERS: Final = (
    lsp.TEXT_DOCUMENT_DID_OPEN,
    lsp.TEXT_DOCUMENT_DID_CHANGE,
    lsp.TEXT_DOCUMENT_DID_CLOSE,
    lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS,
)


def _target_of(path: str) -> str | None:
    try:
        return find_target(path)
    except UsageError:
        return None


class Server(LanguageServer):
    """Documents are named by their `document_key`."""

    def __init__(self) -> None:
        super().__init__("zap", version("zapd"))
        for method in _REPLACED_HANDLERS:
            del self.protocol.fm.builtin_features[method]
        self.capabilities: dict[str, Any] = {}  # The client's, as it sent them.
        self.spellings = Spellings()
        self.buffers: dict[str, Buffer] = {}
        self.projects: dict[str, Project] = {}  # By target.
        self._folders: dict[str, str | None] = {}  # The target of each workspace folder.
        self._owners: dict[str, Project] = {}  # Of the open documents.
        self._scratch = tempfile.TemporaryDirectory(prefix="zap-lsp")
        self._scratch_scripts: dict[str, str] = {}

    @property
    def encoding(self) -> str:
        return lsp.PositionEncodingKind(self.workspace.position_encoding).value

    def capability(self, path: str) -> Any:
        found: Any = self.capabilities
        for name in path.split("."):
            found = found.get(name) if isinstance(found, dict) else None
        return found

    def log_error(self, message: str) -> None:
        self.window_log_message(lsp.LogMessageParams(lsp.MessageType.Error, message))

    def report_server_error(self, error: Exception, source: Any) -> None:
        """Skips refusals, which are in the request's own response."""
        if not isinstance(error, JsonRpcException) or error.code != lsp.LSPErrorCodes.RequestFailed:
            self.log_error(str(error))

    def publish(self, key: str) -> None:
        """A report replaces the last one for its document, so it holds every project's diagnostics."""
        found: list[lsp.Diagnostic] = []
        # An error in a path dependency is also one in each project that uses it.
        for project in self.projects.values():
            found += [one for one in project.diagnostics.get(key, ()) if one not in found]
        number = self.buffers[key].version if key in self.buffers else None
        self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(self.spellings.uri(key), found, number))

    def change_folders(self, added: list[str], removed: list[str]) -> None:
        left = [self._folders.pop(document_key(uri), None) for uri in removed]
        for uri in added:
            if (folder := path_of(uri)) and os.path.isdir(folder):
                self.spellings.learn(uri)
                if target := self._folders.setdefault(folder, _target_of(folder)):
                    above = (str(path) for path in (Path(folder), *Path(folder).parents))
                    spelt = next((path for path in above if os.path.realpath(path) == target), target)
                    self._project(target, spelt).refresh()
        for project in [self.projects[target] for target in set(left) if target in self.projects]:
            project.closes_when_unused = True
            self._close_if_unused(project)
        for key in list(self.buffers):  # A new project may link a file that was open as a script.
            self.locate(key)

    def locate(self, uri: str) -> tuple[Project, str]:
        """A document's project and its name there, found anew since a manifest or the file may have come or gone."""
        key = document_key(uri)
        self.spellings.learn(uri)
        path = key if key.startswith("/") and "\0" not in key else None
        if path and is_read_only_copy(path):
            users = (project for project in self.projects.values() if path in project.outside_files)
            return next(users, None) or self._any_project(), os.path.realpath(path)
        found = self._on_disk(path) if path else None
        if key not in self.buffers:
            return found or (self._any_project(), "")  # No source has that name, so there are no answers.
        project, file = found or self._scratch_project(key)
        if file not in MANIFESTS:
            self._assign(key, project, file)
        return project, file

    def close_document(self, uri: str) -> None:
        """A project goes back to the saved text, and a script is closed."""
        self.buffers.pop(key := document_key(uri), None)
        self._release(key)

    def close(self) -> None:
        while self.projects:
            self.projects.popitem()[1].close()
        self._scratch.cleanup()

    def _project(self, target: str, folder: str) -> Project:
        if target not in self.projects:
            self.projects[target] = Project(self, target, folder)
        return self.projects[target]

    def _any_project(self) -> Project:
        return next(iter(self.projects.values()), None) or self._scratch_project("")[0]

    def _on_disk(self, path: str) -> tuple[Project, str] | None:
        if (source := project_source(path)) and source[1].isprintable() and not os.path.isdir(path):
            target, file = source
            folder = path.removesuffix(file)
            return self._project(target, folder if os.path.realpath(folder) == target else target), file
        for project in self.projects.values():
            if name := project.linked_name(path):
                return project, name
        if not source and os.path.isfile(path) and (script := _target_of(path)):
            return self._project(script, os.path.dirname(script)), os.path.basename(script)
        return None

    def _scratch_project(self, key: str) -> tuple[Project, str]:
        """An empty script, for text that is in no file. Its daemon stops when it is deleted."""
        fresh = os.path.join(os.path.realpath(self._scratch.name), f"untitled{len(self._scratch_scripts) + 1}.zap")
        path = Path(self._scratch_scripts.setdefault(key, fresh))
        if not path.exists():
            path.touch()
        return self._project(str(path), str(path.parent)), path.name

    def _assign(self, key: str, project: Project, file: str) -> None:
        if self._owners.get(key) is not project:
            self._release(key)
        if project.documents.get(key) != file or project.key(file) != key:
            project.documents.pop(key, None)
            self._owners[key], project.documents[key] = project, file
            project.refresh(key)

    def _release(self, key: str) -> None:
        if project := self._owners.pop(key, None):
            del project.documents[key]
            project.refresh(key)
            self._close_if_unused(project)

    def _close_if_unused(self, project: Project) -> None:
        if project.closes_when_unused and not project.documents and project.target not in self._folders.values():
            project.clear_diagnostics()
            self.projects.pop(project.target).close()
