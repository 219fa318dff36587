"""Single entries on a server with Bazel's HTTP cache protocol. Importing this loads urllib3."""

from base64 import b64encode
from collections.abc import Callable
from http import HTTPStatus
from http.client import HTTPException, responses
from typing import Final
from urllib.parse import unquote_to_bytes, urlsplit

import urllib3
from urllib3 import exceptions

from cache.action_result import decode_action_result, digest_of, encode_action_result

CONNECTIONS: Final = 8
SOCKET_SECONDS: Final = 10  # This frees a thread. Whoever waits for the thread gives up far sooner.
MAX_ENTRY_BYTES: Final = 1 << 16
MAX_BLOB_BYTES: Final = 1 << 29
CHUNK_BYTES: Final = 1 << 18


class ServerError(Exception):
    """Its text completes the sentence "The remote cache ...". It quotes nothing that the user or the server wrote."""


class DamagedEntry(ServerError):
    def __init__(self) -> None:
        super().__init__("sent damaged data")


class HttpCache:
    """Any thread may use it. `on_progress` is told of each number of bytes that has crossed."""

    def __init__(self, url: str, on_progress: Callable[[int], None]) -> None:
        self._on_progress = on_progress
        self._headers = {"Content-Type": "application/octet-stream"}
        try:
            parts = urlsplit(url.strip())
            # An `@` further on means that a password has an unescaped `/`, `?` or `#`, and was taken for the host.
            if parts.scheme not in ("http", "https") or "@" in parts.path or parts.query or parts.fragment:
                raise ValueError
            self._prefix = parts.path.rstrip("/")
            self._pool = urllib3.connection_from_url(
                f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}", maxsize=CONNECTIONS, timeout=SOCKET_SECONDS
            )
            if parts.username is not None:
                credentials = unquote_to_bytes(f"{parts.username}:{parts.password or ''}")
                self._headers["Authorization"] = f"Basic {b64encode(credentials).decode()}"
        except ValueError:
            raise ServerError("needs a URL such as https://USER:PASSWORD@HOST/PATH, with %-escapes") from None

    def download(self, key: bytes) -> bytes | None:
        if (entry := self._get(f"ac/{key.hex()}", MAX_ENTRY_BYTES)) is None:
            return None
        try:
            digest = decode_action_result(key, entry)
        except ValueError:
            raise DamagedEntry from None
        data = self._get(f"cas/{digest.hash}", min(digest.size, MAX_BLOB_BYTES))
        if data is not None and digest_of(data) != digest:
            raise DamagedEntry
        return data

    def has(self, key: bytes) -> bool:
        return self._get(f"ac/{key.hex()}", MAX_ENTRY_BYTES) is not None

    def upload(self, key: bytes, data: bytes) -> None:
        """The blob goes first, so that no entry names one that is yet to come."""
        digest = digest_of(data)
        self._put(f"cas/{digest.hash}", data)
        self._put(f"ac/{key.hex()}", encode_action_result(key, digest))

    def _get(self, path: str, limit: int) -> bytes | None:
        status, body = self._request("GET", path, None, limit)
        if status in (HTTPStatus.NOT_FOUND, HTTPStatus.NO_CONTENT):
            return None
        if status != HTTPStatus.OK:
            raise ServerError(f"refused a download ({_describe(status)})")
        return body

    def _put(self, path: str, body: bytes) -> None:
        status, _ = self._request("PUT", path, body)
        if status == HTTPStatus.CONFLICT:  # A WebDAV server wants the folder made first.
            self._request("MKCOL", path.partition("/")[0] + "/", None)
            status, _ = self._request("PUT", path, body)
        if status // 100 != 2:
            raise ServerError(f"refused an upload ({_describe(status)})")
        self._on_progress(len(body))

    def _request(self, method: str, path: str, body: bytes | None, limit: int = 0) -> tuple[int, bytes]:
        """Reading stops soon after `limit`. A redirect is not followed, since only this server is trusted."""
        received = bytearray()
        try:
            response = self._pool.urlopen(
                method,
                f"{self._prefix}/{path}",
                body,
                self._headers,
                # A server may close an idle connection just as it is used again.
                retries=urllib3.Retry(1, connect=False, allowed_methods=None, respect_retry_after_header=False),
                redirect=False,
                preload_content=False,
                decode_content=False,
            )
            try:
                for chunk in response.stream(CHUNK_BYTES, decode_content=False):
                    received += chunk
                    self._on_progress(len(chunk))
                    if len(received) > limit + MAX_ENTRY_BYTES:
                        response.close()
                        break
            finally:
                response.release_conn()
        except (exceptions.HTTPError, HTTPException, OSError, ValueError) as error:
            raise ServerError(_explain(error)) from None
        return response.status, bytes(received)


def _describe(status: int) -> str:
    return f"{status} {responses.get(status, '')}".strip()


def _explain(error: Exception) -> str:
    match error.reason if isinstance(error, exceptions.MaxRetryError) else error:
        case exceptions.SSLError():
            return "has no TLS certificate that this machine trusts"
        case exceptions.NewConnectionError():
            return "cannot be reached"
        case exceptions.TimeoutError():
            return "is too slow"
    return "broke off its answer"
