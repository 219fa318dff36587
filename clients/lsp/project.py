"""One project or script as the editor sees it: its open documents, its daemon and its current diagnostics."""

from __future__ import annotations

import asyncio
import os
from typing import TYPE_CHECKING, Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from clients.explanations import explanation_file
from clients.lsp.daemon_client import DaemonClient
from zapd.disk.file_names import linked_paths, name_through
from zapd.protocol import SUCCESS, WRONG_CALL, UsageError, describe_error

if TYPE_CHECKING:
    from clients.lsp.server import Server
    from zapd.protocol import Message


def failure(message: str) -> JsonRpcException:
    return JsonRpcException(message.removeprefix("zap: ").strip(), lsp.LSPErrorCodes.RequestFailed)


def to_range(at: Message) -> lsp.Range:
    start = lsp.Position(at["line"] - 1, at["column"] - 1)
    return lsp.Range(start, lsp.Position(at["end_line"] - 1, at["end_column"] - 1))


class Project:
    """`folder` is the path by which the editor knows the project, which may go through a link."""

    def __init__(self, server: Server, target: str, folder: str) -> None:
        self.target = target
        self.is_script = not os.path.isdir(target)
        # The source name of each open document, by its key. Of two that are one file, the later is used.
        self.documents: dict[str, str] = {}
        self.diagnostics: dict[str, list[lsp.Diagnostic]] = {}  # By document key.
        self.outside_files: set[str] = set()  # Those of the library and the dependencies that the editor was sent to.
        self.closes_when_unused = self.is_script
        self._server = server
        self._folder = folder
        self._daemon = DaemonClient(target, self.disk_changed)
        self._links: dict[str, str] | None = None
        self._awaited: set[str] = set()  # Documents that get a report even if it is the same as the last.
        self._refreshing: asyncio.Task[None] | None = None

    def key(self, file: str) -> str:
        opened = (key for key, name in reversed(self.documents.items()) if name == file)
        return next(opened, None) or os.path.join(self._folder, file)

    def uri(self, file: str) -> str:
        if os.path.isabs(file):
            self.outside_files.add(file)
        return self._server.spellings.uri(self.key(file))

    def linked_name(self, path: str) -> str | None:
        """The name of a file that the project links to. Some editors resolve links before they send a path."""
        if self._links is None:
            self._links = {} if self.is_script else linked_paths(self.target)
        return name_through(self._links, path)

    def location(self, at: Message) -> lsp.Location:
        return lsp.Location(self.uri(at["file"]), to_range(at))

    def diagnostic(self, found: Message) -> lsp.Diagnostic:
        lines, related = [found["message"], *found["notes"]], None
        if self._server.capability("textDocument.publishDiagnostics.relatedInformation"):
            related = [lsp.DiagnosticRelatedInformation(self.location(at), at["text"]) for at in found["labels"]]
        else:
            lines += [f"{os.path.basename(at['file'])}:{at['line']}: {at['text']}" for at in found["labels"]]
        tags = self._server.capability("textDocument.publishDiagnostics.tagSupport.valueSet") or ()
        is_faded = found["code"].startswith(("unused", "unreachable")) and lsp.DiagnosticTag.Unnecessary in tags
        takes_link = self._server.capability("textDocument.publishDiagnostics.codeDescriptionSupport")
        return lsp.Diagnostic(
            range=to_range(found),
            message="\n".join(lines),
            severity=lsp.DiagnosticSeverity.Error if found["severity"] == "error" else lsp.DiagnosticSeverity.Warning,
            code=found["code"],
            code_description=lsp.CodeDescription(explanation_file(found["code"]).as_uri()) if takes_link else None,
            source="zap",
            tags=[lsp.DiagnosticTag.Unnecessary] if is_faded else None,
            related_information=related or None,
        )

    async def ask(self, kind: str, required: bool = False, **details: Any) -> Message | None:
        """None if there is nothing of the kind there. If an answer is `required`, that is an error for the user."""
        buffers = self._server.buffers
        # A lone surrogate can come in JSON, but cannot go in msgpack.
        texts = {file: buffers[key].text.encode(errors="replace").decode() for key, file in self.documents.items()}
        details |= {"text": details["text"].encode(errors="replace").decode()} if "text" in details else {}
        try:
            reply = await self._daemon.ask(
                {"kind": kind, "buffers": texts, "encoding": self._server.encoding} | details
            )
        except (OSError, UsageError) as error:
            raise failure(describe_error(error)) from None
        if reply["status"] == SUCCESS:
            return dict(reply["result"])
        if (reply.get("nothing") or reply["status"] == WRONG_CALL) and not required:
            return None
        raise failure(reply.get("message") or reply["stderr"])

    def disk_changed(self) -> None:
        self._links = None
        self.refresh()

    def refresh(self, *keys: str) -> None:
        """Checks the project again, and cancels the check that is under way."""
        self._awaited.update(keys)
        if self._server.projects.get(self.target) is self:
            if self._refreshing:
                self._refreshing.cancel()
            self._refreshing = asyncio.ensure_future(self._refresh())

    async def _refresh(self) -> None:
        try:
            answer = await self.ask("diagnostics", may_be_partial=True)
            if answer and answer.get("partial"):
                self._publish(answer["diagnostics"], is_partial=True)
                answer = await self.ask("diagnostics")
        except JsonRpcException as error:
            self._server.log_error(str(error.message))
        else:
            self._publish(answer["diagnostics"] if answer else [])

    def _publish(self, diagnostics: list[Message], is_partial: bool = False) -> None:
        """A partial answer covers the open documents, so the other files keep what they had."""
        before, fresh = self.diagnostics, dict[str, list[lsp.Diagnostic]]()
        for found in diagnostics:
            fresh.setdefault(self.key(found["file"]), []).append(self.diagnostic(found))
        kept = {key: before[key] for key in before.keys() - self.documents.keys()} if is_partial else {}
        self.diagnostics = kept | fresh
        changed = {key for key in before | self.diagnostics if before.get(key) != self.diagnostics.get(key)}
        # Clear first: an editor may show a link and its target in one buffer.
        for key in sorted(changed | self._awaited, key=lambda key: (key in self.diagnostics, key)):
            self._server.publish(key)
        self._awaited = set()

    def clear_diagnostics(self) -> None:
        self._publish([])

    def close(self) -> None:
        if self._refreshing:
            self._refreshing.cancel()
        self._daemon.close()
