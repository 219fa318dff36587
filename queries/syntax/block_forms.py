"""Parsing the expressions that have blocks, and bindings.

Elixir's one-line forms are read as they were meant, and noted as habits.
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import Final

from msgspec.structs import replace

from queries.syntax import nodes
from queries.syntax.cursor import BLOCK_FORM, CLAUSE_FORM, CLOSERS, FN_FORM, OPENERS, ParseError
from queries.syntax.expressions import NO_BRACKET, PRECEDENCE, ExpressionParser

PATTERN_STARTS: Final = frozenset(
    {"name", "int", "float", "character", "atom", "quote", "true", "false", "nil"}
    | {"(", "[", "{", "%{", "<<", "%", "^", "@", "-"}
)
_AFTER_A_PATTERN: Final = ("=", "<-", "::", "if", "when")
_INFIX_OPERATORS: Final = frozenset({*PRECEDENCE, "//"})
_ELSE_IF: Final = "Use `cond`, or put the `if` on its own line inside the `else`."
_ONE_LINE_FN: Final = "Only a `fn` of one clause and one expression can be on one line."
_FN_CLAUSES: Final = "Give each part a line:\n\n    fn\n      pattern ->\n        body\n    end"
Binding = nodes.Step | nodes.Assign | nodes.Expr


class BlockParser(ExpressionParser):
    guard_level = NO_BRACKET  # The open bracket of the guard or `cond` head being parsed, where `fn` is a name.
    _openings: dict[int, bool]  # Whether the `fn` or `for` at a token is a keyword, where that took a trial.

    @abstractmethod
    def statement(self) -> nodes.Statement: ...

    def block_form(self, first: int) -> nodes.Expr | None:
        if self.kind != "name":
            form = _FORMS.get(self.kind)
            return form(self, first) if form else None
        if self.texts[first] == "quote":
            return self._quote(first) if self.kinds[first + 1] == "do" else None
        if self.texts[first] == "for":
            return self._for(first) if self._opens_for(first) else None
        return self._lambda(first) if self.guard_level != self.opener and self._opens_lambda(first) else None

    def block(self, header: int, form: str = BLOCK_FORM) -> nodes.Block:
        first, outer = self.at, (self.head, self.guard_level)
        self.head = self.guard_level = NO_BRACKET
        statements = self.lines(header, self.statement, form)
        self.head, self.guard_level = outer
        return nodes.Block(self.span(first), statements)

    def do_block(self, header: int) -> nodes.Block:
        if self.kinds[self.at + 1] in ("do", ":") and (block := self._keyword_block("do")):
            return block
        self.expect("do")
        block = self.block(header)
        self.closes("end", header)
        return block

    def _keyword_block(self, keyword: str) -> nodes.Block | None:
        """`, do: value`."""
        first, word = self.at, self.at + (self.kind == ",")
        if not self.is_key(keyword, word):
            return None
        self.move_to(word + 2)
        self.nest()
        value = self.statement()
        self.depth -= 1
        if keyword == "do":
            self.habit("Zap has no `, do:` form.", BLOCK_FORM, first)
        return nodes.Block(self.span(word + 2), (value,))

    def _head(self, place: str = "") -> nodes.Expr:
        head, self.head = self.head, self.opener
        self.nest()
        value = self._condition(place) if place else self.expression()
        self.depth -= 1
        self.head = head
        return value

    def _condition(self, place: str) -> nodes.Expr:
        outer, self.guard_level = self.guard_level, self.opener
        value = self.expression_in(place)
        self.guard_level = outer
        return value

    def guard(self, before_do: bool = False) -> nodes.Expr | None:
        if self.texts[self.at] == "when" and (self.continues() or self.firsts[self.at] > self.indent):
            self.habit("Zap has no `when`.", "A guard follows `if`: `def f(x :: i64) :: i64 if x > 0 do`.", self.at)
            self.advance()
        elif not self.accept("if"):
            return None
        return self._head("a guard") if before_do else self._condition("a guard")

    def _quote(self, first: int) -> nodes.Expr:
        self.advance()
        outer, self.in_quote = self.in_quote, True
        body = self.do_block(first)
        self.in_quote = outer
        return nodes.Quote(self.span(first), body)

    def _if(self, first: int) -> nodes.Expr:
        self.advance()
        if self.kind == "(" and self._holds_keyword_block():
            outer = self.open_bracket()
            inner = self._branches(first, self._head())
            self.close_bracket(")", outer)
            return replace(inner, span=self.span(first))
        return self._branches(first, self._head())

    def _holds_keyword_block(self) -> bool:
        """Whether the parenthesis after an `if` starts `(condition, do: value)`."""
        depth = 0
        for index in range(self.at, len(self.kinds)):
            depth += (self.kinds[index] in OPENERS) - (self.kinds[index] in CLOSERS)
            if not depth or (depth == 1 and self.kinds[index] == ","):
                return bool(depth) and self.is_key("do", index + 1)
        return False

    def _branches(self, first: int, condition: nodes.Expr) -> nodes.If:
        if self.kind == "," and (then := self._keyword_block("do")):
            otherwise = self._keyword_block("else")
            return nodes.If(self.span(first), condition, then, otherwise)
        self.expect("do")
        then, margin = self.block(first), self.firsts[self.line_start(first)]
        if self.texts[self.at] in ("elsif", "elif", "elseif") and self.firsts[self.at] == margin:
            otherwise = self._else_if(self.texts[self.at])
        elif (has_else := self.closes("else", first)) and self.kind == "if" and self.firsts[self.at] < 0:
            otherwise = self._else_if("else if")
            if self.kind == "end" and self.firsts[self.at] in (-1, margin):  # Elixir closes both.
                self.advance()
        else:
            otherwise = self.block(first) if has_else else None
            self.closes("end", first)
        return nodes.If(self.span(first), condition, then, otherwise)

    def _else_if(self, spelling: str) -> nodes.Block:
        self.habit(f"Zap has no `{spelling}`.", _ELSE_IF, self.at)
        self.nest()
        inner = self._if(self.at)
        self.depth -= 1
        return nodes.Block(inner.span, (inner,))

    def _case(self, first: int) -> nodes.Expr:
        self.advance()
        subject = self._head()
        self.expect("do")
        arms = self.lines(first, self._arm, clauses=True)
        self.closes("end", first)
        return nodes.Case(self.span(first), subject, arms)

    def _arm(self) -> nodes.Arm:
        first, (pattern, annotation) = self.at, self.selector()
        guard = None if self.kind == "->" else self.guard()
        self.expect("->")
        body = self.block(first, CLAUSE_FORM)
        return nodes.Arm(self.span(first), pattern, annotation, guard, body)

    def _cond(self, first: int) -> nodes.Expr:
        self.advance()
        self.expect("do")
        arms = self.lines(first, self._cond_arm, clauses=True)
        self.closes("end", first)
        return nodes.Cond(self.span(first), arms)

    def _cond_arm(self) -> nodes.CondArm:
        first, condition = self.at, self._condition(self.no_return)
        self.expect("->")
        body = self.block(first, CLAUSE_FORM)
        return nodes.CondArm(self.span(first), condition, body)

    def _steps(self) -> tuple[Binding, ...]:
        self.advance()
        head, self.head = self.head, self.opener
        if self.kind == "do":
            self.unexpected("a step such as `{:ok, x} <- f()`")
        self.nest()
        steps = self.separated(self.binding, "do")
        self.depth -= 1
        self.head = head
        return steps

    def _with(self, first: int) -> nodes.Expr:
        steps, arms = self._steps(), None
        if not (body := self._keyword_block("do")):
            self.expect("do")
            body = self.block(first)
            arms = self.lines(first, self._arm, clauses=True) if self.closes("else", first) else None
            self.closes("end", first)
        return nodes.With(self.span(first), steps, body, arms)

    def _for(self, first: int) -> nodes.Expr:
        items = self._steps()
        if not isinstance(items[0], nodes.Step):
            self.fail("A `for` must start with a generator.", "Write `for x <- items, x > 0 do`.", first + 1)
        body = self.do_block(first)
        return nodes.For(self.span(first), items, body)

    def _opens_for(self, word: int) -> bool:
        return self.firsts[word + 1] < 0 and self._opens(word, self.selector, ("<-", "if", "when"))

    def _opens_lambda(self, word: int) -> bool:
        if 0 <= self.firsts[word + 1] <= self.firsts[self.line_start(word)]:
            return False
        if self.kinds[word + 1] in ("->", "if") or self._is_parameter_list(word + 1):
            return True
        return self._opens(word, self._lambda_parameters, ("->", "if", "when"))

    def _opens(self, word: int, head: Callable[[], object], followers: tuple[str, ...]) -> bool:
        """Whether a pattern follows the word. Where that could also continue an expression, `head` is tried."""
        after, kind = word + 1, self.kinds[word + 1]
        if kind not in PATTERN_STARTS:
            return False
        if self.texts[after] not in ("(", "-", "rem", "in") and not (kind == "[" and self.touches(after)):
            return True
        if word not in self._openings:
            state = {name: getattr(self, name) for name in _TRIAL_STATE}
            self.mistakes, self.habits = [], []
            self.move_to(after)
            try:
                head()
                self._openings[word] = self.texts[self.at] in followers and self.continues()
            except ParseError:
                self._openings[word] = False
            for name, value in state.items():
                setattr(self, name, value)
        return self._openings[word]

    def _is_parameter_list(self, opening: int) -> bool:
        """Tells `(a, b) ->` from a call's arguments, and from a first pattern in parentheses."""
        if self.kinds[opening] != "(":
            return False
        depth = 0
        for index in range(opening, len(self.kinds) - 1):
            depth += (self.kinds[index] in OPENERS) - (self.kinds[index] in CLOSERS)
            if not depth:
                return self.texts[index + 1] in ("->", "if", "when") and self.firsts[index + 1] < 0
        return False

    def parameter(self) -> nodes.Parameter:
        first, (pattern, annotation) = self.at, self.selector()
        default = self.expression_in("a default") if self.kind == "\\\\" and self.advance() else None
        return nodes.Parameter(self.span(first), pattern, annotation, default)

    def _lambda_parameter(self) -> nodes.Parameter:
        first, parameter = self.at, self.parameter()
        if parameter.default:
            self.fail("A parameter of a `fn` cannot have a default.", "Only those of a `def` can.", first)
        return parameter

    def _lambda_parameters(self) -> tuple[nodes.Parameter, ...]:
        if self._is_parameter_list(self.at):
            return self.bracketed(self._lambda_parameter, ")")
        return () if self.kind == "if" else self.separated(self._lambda_parameter, "->")

    def _lambda(self, first: int) -> nodes.Expr:
        outer, self.no_return, self.head = (self.no_return, self.head), "", NO_BRACKET
        self.nest()
        self.advance()
        arities: list[int] = []

        def clause() -> nodes.LambdaClause:
            return self._lambda_clause(first, arities)

        if self.firsts[self.at] >= 0:
            clauses = self.lines(first, clause, clauses=True)
        else:
            clauses = (clause(),)
            while self.kind == ";" or self._is_next_clause(first):
                self.habit(_ONE_LINE_FN, _FN_CLAUSES, self.at)
                self.accept(";")
                clauses += (clause(),)
        if self.kind == "end" and self.firsts[self.at] < 0 and self.inline_end == self.at:
            self.advance()
        elif self.firsts[self.at] < 0 and self.kind not in ("end", *CLOSERS, ","):
            self.unexpected("`end`")
        else:
            self.closes("end", first)
        self.depth -= 1
        self.no_return, self.head = outer
        return nodes.Lambda(self.span(first), clauses)

    def _is_next_clause(self, word: int) -> bool:
        return self.firsts[self.at] > self.firsts[self.line_start(word)] and self.clause_is_at(self.at)

    def _lambda_clause(self, word: int, arities: list[int]) -> nodes.LambdaClause:
        first, parameters, guard = self.at, self._lambda_parameters(), self.guard()
        arities.append(len(parameters))
        if arities[-1] != arities[0]:
            message = (
                f"This clause has {arities[-1]} parameter{'s' * (arities[-1] != 1)}, but the first has {arities[0]}."
            )
            self.fail(message, "All clauses of a `fn` take the same number of arguments.", first)
        if self.kind in ("do", "=>"):
            self.fail("A `->` follows the parameters of a `fn`.", "Write `fn x -> x + 1 end`.")
        self.expect("->")
        if self.firsts[first] >= 0:
            body = self.block(first, CLAUSE_FORM)
        elif self.firsts[self.at] >= 0 or self.kind == "end":
            body = self.block(word)
        else:
            body = self._one_line_body(word)
        return nodes.LambdaClause(self.span(first), parameters, guard, body)

    def _one_line_body(self, word: int) -> nodes.Block:
        first, statements = self.at, [self.statement()]
        while self.kind == ";" and not self.clause_is_at(self.at + 1):
            self.advance()
            statements.append(self.statement())
        if (
            self.firsts[self.at] > self.firsts[self.line_start(word)]
            and self.kind in PATTERN_STARTS | {"upper"}
            and not self.clause_is_at(self.at)
        ):
            statements += self.lines(word, self.statement)
        if len(statements) > 1 or not isinstance(statements[0], nodes.Expr):
            self.habit(_ONE_LINE_FN, "Put each statement on an indented line of its own, and `end` below them.", first)
        elif self.kind == "end" and self.firsts[self.at] == self.firsts[self.line_start(word)]:
            self.habit("A body on the line of its `fn` must have the `end` there too.", FN_FORM, first)
        self.inline_end = self.at
        return nodes.Block(self.span(first), tuple(statements))

    def binding(self) -> Binding:
        first = self.at
        if not self._pattern_is_at(first):
            return self.expression()
        pattern, depth = self.pattern_term(), self.depth
        while self.kind == "=" and self._second_pattern_is_at(self.at + 1):
            self.nest()
            self.advance()
            other = self.pattern_term()
            pattern = nodes.BothPattern(self.span(first), pattern, other)
        self.depth, annotation = depth, self.annotation()
        if annotation is None and isinstance(pattern, nodes.TypedPattern):
            annotation, pattern = pattern.type, pattern.pattern
        if self.kind == "=":
            self.advance()
            value = self.expression()
            return nodes.Assign(self.span(first), pattern, annotation, value)
        guard = self.guard()
        self.expect("<-", "`<-`" if guard else "`=`")
        value = self.expression()
        return nodes.Step(self.span(first), pattern, annotation, value, guard)

    def _second_pattern_is_at(self, token: int) -> bool:
        """After a `=`, where most values show at once that they are none."""
        kind = self.kinds[token]
        if kind == "name" and self.texts[token + 1] not in _AFTER_A_PATTERN and self.texts[token] != "unquote":
            return False
        return kind in PATTERN_STARTS and self._pattern_is_at(token)

    def _pattern_is_at(self, token: int) -> bool:
        depth, kinds, firsts = 0, self.kinds, self.firsts
        for index in range(token, len(kinds)):
            kind = kinds[index]
            if not depth and index > token and firsts[index] >= 0 and not self._guard_continues(token, index):
                break
            if kind not in _LANDMARKS:
                continue
            if kind in OPENERS:
                depth += 1
            elif kind == "eof" or (not depth and kind not in ("=", "<-", "::")):
                break
            elif kind in ("def", "defp") and kinds[index + 1] == "name":
                break  # A bracket was left open.
            elif kind in CLOSERS:
                depth -= 1
            elif not depth:
                return index - token < 2 or not self._has_keyword(token, index)
        return False

    def _guard_continues(self, start: int, token: int) -> bool:
        """Whether the line that `token` begins goes on with the guard of a step that began at `start`."""
        is_joined = self.kinds[token] == "|>" or self.texts[token - 1] in _INFIX_OPERATORS
        return is_joined and "if" in self.kinds[start + 1 : token]

    def _has_keyword(self, start: int, stop: int) -> bool:
        """Whether a `for` or a `fn` opens there, outside brackets, and so owns the `<-` or `::` at `stop`."""
        depth = 0
        for index in range(start, stop):
            depth += (self.kinds[index] in OPENERS) - (self.kinds[index] in CLOSERS)
            word = "" if depth or self.kinds[index] != "name" else self.texts[index]
            if (word == "for" and self._opens_for(index)) or (word == "fn" and self._opens_lambda(index)):
                return True
        return False


_LANDMARKS: Final = frozenset(
    {*OPENERS, *CLOSERS, "=", "<-", "::", ",", ";", "->", "do", "else", "end", "with", "def", "defp", "eof"}
)
_TRIAL_STATE: Final = (
    *("at", "kind", "indent", "opener", "depth", "head", "guard_level", "no_return", "placeholders"),
    *("binds_own_module", "in_quote", "mistakes", "habits"),
)
_FORMS: Final = {"if": BlockParser._if, "case": BlockParser._case, "cond": BlockParser._cond, "with": BlockParser._with}
