"""The base protocol: framing on standard input and output, JSON-RPC's errors, and the server's lifecycle.

pygls's own loop leaves a request unanswered if it is malformed or follows `shutdown`, and serves one that comes
before `initialize`. This loop hands pygls only the messages that are valid at the time.
"""

from __future__ import annotations

import asyncio
import json
import os
import select
import signal
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any, Final

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from clients.lsp.server import Server
from zapd.protocol import FAILURE, SUCCESS, UsageError

STDIN, STDOUT = 0, 1
EDITOR_POLL_SECONDS: Final = 2
_Codes = lsp.ErrorCodes


def _read_chunk() -> bytes:
    while True:
        select.select([STDIN], [], [])
        with suppress(BlockingIOError):
            return os.read(STDIN, 1 << 16)


def _bodies(received: bytes) -> Iterator[bytes]:
    """Each message's content, until the input ends."""
    pending, length = bytearray(), None
    for chunk in chain([received], iter(_read_chunk, b"")):
        pending += chunk
        while True:
            if length is None and (end := pending.find(b"\r\n\r\n")) >= 0:
                length = _content_length(bytes(pending[:end]))
                del pending[: end + 4]
            if length is None or len(pending) < length:
                break
            yield bytes(pending[:length])
            del pending[:length]
            length = None


def _content_length(header: bytes) -> int:
    for line in header.splitlines():
        name, _, value = line.partition(b":")
        if name.strip().lower() == b"content-length" and value.strip().isdigit():
            return int(value)
    raise UsageError("A message to `zap lsp` has no valid Content-Length header, so the rest cannot be read.")


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:
        pass
    return True


class Transport:
    def __init__(self, server: Server, received: bytes) -> None:
        self._server = server
        self._received = received  # What was read before the transport began.
        self._protocol = server.protocol
        self._is_initialized = False
        self._is_shut_down = False
        self._write_error: OSError | None = None
        self._inbox: asyncio.Queue[bytes | Exception | None] = asyncio.Queue()  # None or an error ends the session.

    async def serve(self) -> int:
        """Returns the exit status."""
        loop = asyncio.get_running_loop()
        for number in (signal.SIGTERM, signal.SIGHUP):
            loop.add_signal_handler(number, self.close)
        self._protocol.set_writer(self)
        threading.Thread(target=self._read, args=(loop,), daemon=True).start()
        try:
            while isinstance(item := await self._inbox.get(), bytes) and self._receive(item):
                await asyncio.sleep(0)  # Lets handlers start, and replies go out, in the order of their messages.
        finally:
            self._server.close()
        if isinstance(failure := self._write_error or item, Exception):  # The input's end may have been queued first.
            raise failure
        return SUCCESS if self._is_shut_down else FAILURE

    def write(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            try:
                rest = rest[os.write(STDOUT, rest) :]
            except BlockingIOError:
                select.select([], [STDOUT], [])
            except OSError as error:
                self._write_error = OSError(error.errno, error.strerror, "standard output")
                return self.close()

    def close(self) -> None:
        self._inbox.put_nowait(None)

    def _read(self, loop: asyncio.AbstractEventLoop) -> None:
        ending: Exception | None = None
        with suppress(RuntimeError):  # The loop has closed.
            try:
                for body in _bodies(self._received):
                    loop.call_soon_threadsafe(self._inbox.put_nowait, body)
            except OSError as error:
                ending = OSError(error.errno, error.strerror, "standard input")
            except UsageError as error:
                ending = error
            loop.call_soon_threadsafe(self._inbox.put_nowait, ending)

    def _watch_editor(self, process: int) -> None:
        """The editor's other children can keep our input open after it has died."""
        if _is_running(process):
            asyncio.get_running_loop().call_later(EDITOR_POLL_SECONDS, self._watch_editor, process)
        else:
            self.close()

    def _reject(self, identity: int | str | None, code: int, message: str) -> None:
        body = json.dumps({"jsonrpc": "2.0", "id": identity, "error": {"code": code, "message": message}})
        self.write(f"Content-Length: {len(body)}\r\n\r\n{body}".encode())

    def _receive(self, body: bytes) -> bool:
        """Returns False at `exit`."""
        try:
            message = json.loads(body)
        except (ValueError, RecursionError) as error:
            self._reject(None, _Codes.ParseError, f"The message is not valid JSON: {error}.")
            return True
        fields = message if isinstance(message, dict) else {}
        method, identity = fields.get("method"), fields.get("id")
        identity = identity if type(identity) in (int, str) else None
        if method is None and ("result" in fields or "error" in fields):
            pass  # A response. The server's one request, `workspace/applyEdit`, needs none.
        elif not isinstance(method, str) or fields.get("jsonrpc") != "2.0" or fields.get("id") != identity:
            self._reject(identity, _Codes.InvalidRequest, "This is not a JSON-RPC 2.0 request or notification.")
        elif method == lsp.EXIT:
            return False
        else:
            try:
                self._dispatch(method, identity, fields.get("params"))
            except JsonRpcException as error:
                if identity is not None:
                    self._reject(identity, error.code, str(error.message))
                elif error.code == _Codes.InvalidParams:
                    self._server.log_error(str(error.message))
        return True

    def _dispatch(self, method: str, identity: int | str | None, params: Any) -> None:
        if self._is_shut_down:
            raise JsonRpcException("The server has been shut down.", _Codes.InvalidRequest)
        if self._is_initialized and method == lsp.INITIALIZE:
            raise JsonRpcException("The server is initialized already.", _Codes.InvalidRequest)
        if not self._is_initialized and method != lsp.INITIALIZE:
            raise JsonRpcException("The server has not been initialized.", _Codes.ServerNotInitialized)
        features = self._protocol.fm
        is_handled = method in features.features or method in features.builtin_features or method == lsp.CANCEL_REQUEST
        if not is_handled or (identity is None) != (self._protocol.get_result_type(method) is None):
            kind = "notification" if identity is None else "request"
            raise JsonRpcException(f"The server has no {kind} `{method}`.", _Codes.MethodNotFound)
        message = self._structure(method, identity, params)
        if method == lsp.INITIALIZE:
            self._is_initialized, self._server.capabilities = True, params["capabilities"]
            process = message.params.process_id
            if process and process > 0 and _is_running(process):  # An editor outside our container cannot be seen.
                self._watch_editor(process)
        self._protocol.handle_message(message)
        if method == lsp.SHUTDOWN:
            self._is_shut_down = True
            self._server.close()

    def _structure(self, method: str, identity: int | str | None, params: Any) -> Any:
        if method in (lsp.SHUTDOWN, lsp.INITIALIZED):
            params = None if method == lsp.SHUTDOWN else {}
        elif not isinstance(params, dict):
            raise JsonRpcException(f"`{method}` needs an object as its params.", _Codes.InvalidParams)
        try:
            params = _without_unused_enums(method, params)
            fields = {"jsonrpc": "2.0", "method": method, "params": params}
            return self._protocol.structure_message(fields if identity is None else fields | {"id": identity})
        except (JsonRpcException, AttributeError, KeyError, TypeError):
            raise JsonRpcException(f"The params of `{method}` are not valid.", _Codes.InvalidParams) from None


def _without_unused_enums(method: str, params: Any) -> Any:
    """lsprotocol rejects an enum value from a later version of the protocol, which a server must tolerate."""
    if method == lsp.INITIALIZE:
        given = params["capabilities"]
        general = {"positionEncodings": (given.get("general") or {}).get("positionEncodings")}
        rename = {"prepareSupport": ((given.get("textDocument") or {}).get("rename") or {}).get("prepareSupport")}
        return params | {"trace": None, "capabilities": {"general": general, "textDocument": {"rename": rename}}}
    if method == lsp.TEXT_DOCUMENT_CODE_ACTION:
        return params | {"context": {"diagnostics": [], "only": (params.get("context") or {}).get("only")}}
    if method in (lsp.TEXT_DOCUMENT_COMPLETION, lsp.TEXT_DOCUMENT_SIGNATURE_HELP):
        return params | {"context": None}
    return params
