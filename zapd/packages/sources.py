"""Where a package comes from."""

from typing import Final, NamedTuple

from zapd.packages.urls import without_credentials

REFERENCE_KINDS: Final = ("tag", "branch", "rev")
COMMIT: Final = r"[0-9a-f]{40}|[0-9a-f]{64}"  # The pattern of a full hash, in SHA-1 or SHA-256.


class PathSource(NamedTuple):
    path: str

    def entries(self) -> dict[str, str]:
        return {"path": self.path}


class GitSource(NamedTuple):
    url: str
    kind: str = ""  # One of `REFERENCE_KINDS`, or empty for the remote's HEAD.
    reference: str = ""
    subdir: str = ""

    def entries(self) -> dict[str, str]:
        """As a manifest has them, but safe to show."""
        written = {"git": without_credentials(self.url), self.kind: self.reference, "subdir": self.subdir}
        return {key: value for key, value in written.items() if value}

    def revision(self) -> "GitSource":
        """What the lock pins: the whole repository, whoever asks for it."""
        return GitSource(without_credentials(self.url), self.kind, self.reference)


Source = PathSource | GitSource


def describe_source(source: Source) -> str:
    return ", ".join(f"{key} {value}" for key, value in source.entries().items())
