"""Diagnostics about a project's files and manifest, which have no span in any Zap source."""

from typing import Any, Literal, NamedTuple


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


class FileProblem(NamedTuple):
    severity: Literal["error", "warning"]
    code: str
    message: str
    file: str
    line: int = 1
    excerpt: str = ""
    column: int = 0  # 0 stands for the whole line.
    notes: tuple[str, ...] = ()

    def as_sentence(self) -> str:
        return f"{self.file}:{self.line}: {self.message}"

    def as_line(self) -> str:
        """For the commands that show no diagnostics."""
        return f"zap: {self.severity}: {self.as_sentence()}\n"

    def as_text(self, colour: bool) -> str:
        title, margin = f"{self.severity}[{self.code}]", " " * len(str(self.line))
        if colour:
            title = f"\x1b[1;{31 if self.severity == 'error' else 33}m{title}\x1b[0m"
        place = f"{printable(self.file)}:{self.line}" + f":{self.column}" * bool(self.column)
        lines = [f"{title}: {printable(self.message)}", f"{margin}--> {place}"]
        if self.excerpt.strip():
            lines.append(f"{self.line} | {printable(self.excerpt[:120])}")
            lines += [f"{margin} | {'^':>{self.column}}"] * (0 < self.column <= 120)
        lines += (f"{margin} = note: {printable(note)}" for note in self.notes)
        return "\n".join(lines) + "\n\n"

    def to_json(self) -> dict[str, Any]:
        column = self.column or 1
        place = {"file": self.file, "line": self.line, "column": column, "end_line": self.line, "end_column": column}
        heading = {"severity": self.severity, "code": self.code, "message": self.message}
        return heading | place | {"notes": list(self.notes), "labels": [], "fixes": []}


class ManifestError(Exception):
    def __init__(self, problem: FileProblem) -> None:
        self.problem = problem


class PackageErrors(Exception):
    def __init__(self, problems: list[FileProblem]) -> None:
        self.problems = problems
