"""Diagnostics about a project's files and manifest, which have no span in any Zap source."""

from typing import Any, Literal, NamedTuple


class FileProblem(NamedTuple):
    severity: Literal["error", "warning"]
    code: str
    message: str
    file: str
    line: int = 1
    excerpt: str = ""

    def as_line(self) -> str:
        """For the commands that show no diagnostics."""
        return f"zap: {self.severity}: {self.file}:{self.line}: {self.message}\n"

    def to_json(self) -> dict[str, Any]:
        place = {"file": self.file, "line": self.line, "column": 1, "end_line": self.line, "end_column": 1}
        heading = {"severity": self.severity, "code": self.code, "message": self.message}
        return heading | place | {"notes": [], "labels": [], "fixes": []}


class ManifestError(Exception):
    def __init__(self, problem: FileProblem) -> None:
        self.problem = problem
