"""Diagnostics about a project's files and manifest, which have no span in any Zap source."""

from typing import Any, Literal, NamedTuple


class FileProblem(NamedTuple):
    severity: Literal["error", "warning"]
    code: str
    message: str
    file: str
    line: int = 1
    excerpt: str = ""
    column: int = 0  # 0 stands for the whole line.
    notes: tuple[str, ...] = ()

    def as_line(self) -> str:
        """For the commands that show no diagnostics."""
        return f"zap: {self.severity}: {self.file}:{self.line}: {self.message}\n"

    def to_json(self) -> dict[str, Any]:
        column = self.column or 1
        place = {"file": self.file, "line": self.line, "column": column, "end_line": self.line, "end_column": column}
        heading = {"severity": self.severity, "code": self.code, "message": self.message}
        return heading | place | {"notes": list(self.notes), "labels": [], "fixes": []}


class ManifestError(Exception):
    def __init__(self, problem: FileProblem) -> None:
        self.problem = problem
