"""How a mistake in a program's C reaches the report."""

from queries.diagnostics import Diagnostic
from zapd.problems import FileProblem


class CErrors(Exception):
    """A build's C does not compile or link. The diagnostics stand at `extern` declarations."""

    def __init__(self, problems: list[FileProblem], diagnostics: tuple[Diagnostic, ...]) -> None:
        self.problems, self.diagnostics = problems, diagnostics
