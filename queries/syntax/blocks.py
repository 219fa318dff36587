"""Parsing layout: indented blocks, and the forms that are made of them."""

from abc import abstractmethod
from collections.abc import Callable
from typing import TypeVar

from queries.places import join_spans
from queries.syntax import nodes as n
from queries.syntax.expressions import ExpressionParser
from queries.syntax.habits import ARM_FORM, BLOCK_FORM
from queries.syntax.lexer import Tokens

T = TypeVar("T")


class BlockParser(ExpressionParser):
    def __init__(self, tokens: Tokens, indent: int, module_indent: int) -> None:
        super().__init__(tokens, indent)
        self.module_indent = module_indent  # -1 outside a module.
        self.owed_ends = 0
        self.quoting = False

    @abstractmethod
    def statement(self) -> n.Statement: ...

    def lines(self, line: Callable[[], T], outer: int) -> tuple[T, ...]:
        """Takes the lines that are indented past `outer`, and stops at the line break after them."""
        kinds, texts = self.kinds, self.texts
        indent = len(texts[self.at])
        if kinds[self.at + 1] in ("end", "else", "eof"):
            return ()
        if indent <= outer:
            self.fail("this line must be indented further than the one that opens its block", "", "layout", self.at + 1)
        saved = self.floor, self.bracketed, self.in_head
        self.bracketed = self.in_head = False
        self.descend()
        found = []
        while True:
            self.at += 1
            self.floor = self.indent = indent
            found.append(line())
            if kinds[self.at] != "line":
                self.unexpected("the end of the line")
            following = len(texts[self.at])
            if kinds[self.at + 1] in ("end", "else", "eof"):
                break
            if following > indent:
                hint = "to continue a line, end the one before with an operator or a comma"
                self.fail("this line is indented, but nothing opens a block here", hint, "layout", self.at + 1)
            if following < indent:
                if following > outer:
                    self.fail("this line's indentation matches no open block", "", "layout", self.at + 1)
                break
        self.depth -= 1
        self.floor, self.bracketed, self.in_head = saved
        return tuple(found)

    def block(self, outer: int) -> n.Block:
        first = self.at
        statements = self.lines(self.statement, outer)
        return n.Block(self.span(first + 1 if statements else first - 1), statements)

    def begin(self) -> None:
        self.expect("do")
        self.owed_ends += 1
        self._end_line("do")

    def _end_line(self, keyword: str) -> None:
        if self.kinds[self.at] != "line":
            self.fail(f"a block starts on the line after `{keyword}`, and `end` has a line of its own", BLOCK_FORM)

    def _closer(self, keyword: str, opener: int, indent: int) -> bool:
        """Takes the `else` or `end` on the next line, if it belongs to the construct that began at `opener`."""
        if self.kinds[self.at + 1] != keyword:
            return False
        found = len(self.texts[self.at])
        if found != indent:
            if found < indent and self._lacks_an_end():
                return False
            message = f"this `{keyword}` must line up with the start of the line that has its `{self.texts[opener]}`"
            self.problems.append(self.problem(self.at + 1, message, f"put it in column {indent + 1}", "layout"))
        self.indent = indent
        self.at += 2
        return True

    def _lacks_an_end(self) -> bool:
        """Tells a missing `end` from a misplaced one, by counting those that are left."""
        rest = self.kinds[self.at :]
        last = max((index for index, kind in enumerate(rest) if kind == "end"), default=0) + self.at
        closes_module = self.kinds[last - 1] == "line" and len(self.texts[last - 1]) <= self.module_indent
        return rest.count("end") - rest.count("do") < self.owed_ends + closes_module

    def finish(self, opener: int, indent: int) -> None:
        if not self._closer("end", opener, indent):
            if self.kinds[self.at + 1] == "else" and len(self.texts[self.at]) >= indent:
                self.fail("only `if` and `with` can have an `else`, and only one", token=self.at + 1)
            if self.kinds[self.at + 1] not in ("eof", "end", "else") and not self._lacks_an_end():
                self.fail("this line must be indented like the rest of its block", "", "layout", self.at + 1)
            self.fail(f"this `{self.texts[opener]}` has no `end`", f"add `end` in column {indent + 1}", token=opener)
        self.owed_ends -= 1

    def do_block(self, opener: int, indent: int) -> n.Block:
        self.begin()
        body = self.block(indent)
        self.finish(opener, indent)
        return body

    def head(self, part: Callable[[], T]) -> T:
        saved, self.in_head = self.in_head, True
        self.descend()
        found = part()
        self.depth -= 1
        self.in_head = saved
        return found

    def block_form(self) -> n.Expr:
        first, indent, keyword = self.at, self.indent, self.take()
        if keyword == "if":
            return self._if(first, indent)
        if keyword == "with":
            return self._with(first, indent)
        if keyword == "quote":
            saved, self.quoting = self.quoting, True
            body = self.do_block(first, indent)
            self.quoting = saved
            return n.Quote(self.span(first), body)
        if keyword == "cond":
            self.begin()
            conditions = self._arms(self._cond_arm, indent)
            self.finish(first, indent)
            return n.Cond(self.span(first), conditions)
        subject = self.head(self.expression)
        self.begin()
        arms = self._arms(self._arm, indent)
        self.finish(first, indent)
        return n.Case(self.span(first), subject, arms)

    def _if(self, first: int, indent: int) -> n.If:
        condition = self.head(self.expression)
        self.begin()
        then, otherwise = self.block(indent), None
        if self._closer("else", first, indent):
            if self.kinds[self.at] == "if":
                self.fail("Zap has no `else if`", "use `cond`, or put the `if` on its own line inside the `else`")
            self._end_line("else")
            otherwise = self.block(indent)
        self.finish(first, indent)
        return n.If(self.span(first), condition, then, otherwise)

    def _with(self, first: int, indent: int) -> n.With:
        steps = [self.head(self._step)]
        while self.accept_infix(","):
            steps.append(self.head(self._step))
        self.begin()
        body, arms = self.block(indent), None
        if self._closer("else", first, indent):
            self._end_line("else")
            arms = self._arms(self._arm, indent)
        self.finish(first, indent)
        return n.With(self.span(first), tuple(steps), body, arms)

    def _step(self) -> n.Step | n.Assign | n.Expr:
        if not self.at_binding():
            return self.expression()
        first, pattern, annotation = self.at, self.pattern(), self.annotation()
        fallible = self.accept_infix("<-")
        if not fallible:
            self.expect_infix("=")
        value = self.expression()
        return (n.Step if fallible else n.Assign)(self.span(first), pattern, annotation, value)

    def _arms(self, arm: Callable[[], T], indent: int) -> tuple[T, ...]:
        arms = self.lines(arm, indent)
        if not arms:
            self.fail("at least one clause must follow", ARM_FORM)
        return arms

    def _arm(self) -> n.Arm:
        indent, pattern, annotation = self.indent, self.pattern(), self.annotation()
        guard = self.expression() if self.accept("if") else None
        body = self._arm_body(indent)
        return n.Arm(join_spans(pattern.span, body.span), pattern, annotation, guard, body)

    def _cond_arm(self) -> n.CondArm:
        first, indent, condition = self.at, self.indent, self.expression()
        body = self._arm_body(indent)
        return n.CondArm(self.span(first), condition, body)

    def _arm_body(self, indent: int) -> n.Block:
        self.expect("->")
        if self.kinds[self.at] != "line":
            self.fail("the body of a clause starts on the line after `->`", ARM_FORM)
        body = self.block(indent)
        if not body.statements:
            self.fail("this clause has no body", ARM_FORM)
        return body
