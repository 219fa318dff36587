"""The REPL in a terminal: the prompt, history, completion, and indenting as lines are typed."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import Condition, has_focus
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.output import create_output

from clients.terminal import say
from zapd.folders import user_cache
from zapd.repl.entries import has_code, pasted_batches
from zapd.repl.layout import INDENT, aligned, next_margin, unclosed
from zapd.repl.session import Repl

PROMPT, CONTINUATION = "zap> ", "...> "


class _Completer(Completer):
    def __init__(self, repl: Repl) -> None:
        self._repl = repl

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        for found in self._repl.complete(document.text_before_cursor):
            yield Completion(found.name, -len(found.prefix), display_meta=found.detail)


def _history() -> History:
    """Only its owner may read it, since an entry may hold a password."""
    try:
        user_cache().mkdir(parents=True, exist_ok=True)
        os.close(os.open(path := user_cache() / "repl-history", os.O_WRONLY | os.O_CREAT, 0o600))
    except OSError:
        return InMemoryHistory()
    return FileHistory(path)


class _Editor:
    def __init__(self, repl: Repl) -> None:
        self._indented: Document | None = None  # The text just after a new line was indented.
        keys, editing = KeyBindings(), has_focus("DEFAULT_BUFFER")
        in_margin = editing & Condition(lambda: not self._buffer.document.current_line_before_cursor.strip())
        keys.add("enter", filter=editing)(self._enter)
        keys.add("escape", "enter", filter=editing)(lambda _: self._new_line())
        keys.add(" ", filter=editing & Condition(lambda: self._buffer.document == self._indented))(self._own_margin)
        keys.add("tab", filter=in_margin)(lambda _: self._buffer.insert_text(" " * INDENT))
        self.session: PromptSession[str] = PromptSession(
            PROMPT,
            multiline=True,
            prompt_continuation=CONTINUATION,
            history=_history(),
            completer=_Completer(repl),
            complete_while_typing=False,
            key_bindings=keys,
            enable_suspend=True,
            output=create_output(sys.__stdout__),  # `sys.stdout` spells out escape codes.
        )
        self._buffer: Buffer = self.session.default_buffer

    def _enter(self, _event: KeyPressEvent) -> None:
        buffer = self._buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
            return
        self._align()
        left, ends_blank = unclosed(buffer.text), not buffer.document.current_line.strip()
        is_comment = bool(buffer.text.strip()) and not has_code(buffer.text) and not ends_blank
        # Two blank lines give up on an entry, and show what is wrong with it.
        gives_up = not left.quote and buffer.text.replace(" ", "").endswith("\n\n")
        if (left.needs_more or is_comment) and not gives_up:
            self._new_line()
        else:
            buffer.validate_and_handle()

    def _align(self) -> None:
        document = self._buffer.document
        if not document.current_line_after_cursor:
            above = document.text_before_cursor.removesuffix(document.current_line)
            before = above + aligned(above, document.current_line)
            self._buffer.document = Document(before + document.text_after_cursor, len(before))

    def _new_line(self) -> None:
        self._align()
        margin = next_margin(self._buffer.document.text_before_cursor)
        self._buffer.insert_text("\n" + " " * margin)
        self._indented = self._buffer.document if margin else None

    def _own_margin(self, _event: KeyPressEvent) -> None:
        """Whoever types a margin, or pastes one in a terminal that does not mark pastes, means the whole of it."""
        self._buffer.delete_before_cursor(len(self._buffer.document.current_line_before_cursor))
        self._buffer.insert_text(" ")
        self._indented = None


def converse(repl: Repl, target: Path | None) -> None:
    say(f"Zap{f', with {target.name}' if target else ''}. `:help` says more, and Ctrl-D leaves.")
    session = _Editor(repl).session
    while True:
        try:
            for batch in pasted_batches(session.prompt()):
                repl.run(batch)
                if repl.was_interrupted:
                    break
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
