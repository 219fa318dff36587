"""Formatting what fits on a line when it is short: types, patterns, and expressions without blocks."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Final

from queries.places import span_start
from queries.syntax import nodes as n
from queries.syntax.expressions import PRECEDENCE
from queries.syntax.format.documents import Break, Document, Group, Hug, Indent
from queries.syntax.format.source import Source, piped_subject
from queries.syntax.segments import format_suffix

_PIPE: Final = PRECEDENCE["|>"]
_RANGE: Final = PRECEDENCE[".."]
_UNARY: Final = max(PRECEDENCE.values()) + 1
_SUFFIX: Final = _UNARY + 1
# An outer and an inner operator that get parentheses for the reader's sake.
_UNCLEAR: Final = {
    ("or", "and"),
    ("||", "and"),
    ("rem", "*"),
    ("rem", "/"),
    ("*", "rem"),
    ("/", "rem"),
    ("==", "=="),
    ("!=", "=="),
}
# As the only argument, these stay beside the parentheses: a line of their own would gain nothing.
_HUGGED: Final = (n.String, n.Interpolation, n.List, n.Map, n.Struct, n.Tuple, n.Bytes, n.Regex)
_CLOSED_BY_A_BRACKET: Final = (
    n.Call,
    n.Index,
    n.List,
    n.Intrinsic,
    n.SizeOf,
    n.Unquote,
    n.UnquotedField,
    n.Panic,
    n.ProtocolValue,
)
_Element = n.Node | tuple[n.Node, n.Node]  # A pair is an entry of a map.


class TermFormatter(ABC):
    def __init__(self, source: Source) -> None:
        self.source = source
        self._in_quote = False

    @contextmanager
    def quoting(self, in_quote: bool) -> Iterator[None]:
        outer, self._in_quote = self._in_quote, in_quote
        yield
        self._in_quote = outer

    @abstractmethod
    def block_form(self, node: n.Node) -> Document: ...

    @abstractmethod
    def anonymous_function(self, node: n.Lambda) -> tuple[Document, Document]:
        """What stays on the line of the `fn`, and the rest."""

    def level(self, node: n.Node) -> int:
        """How tightly the node's outermost operator binds."""
        if piped_subject(node):
            return _PIPE
        if isinstance(node, n.Binary) and not self._is_rem_call(node):
            return PRECEDENCE[node.operator]
        if isinstance(node, n.Range | n.Capture | n.FunctionReference):
            return _RANGE if isinstance(node, n.Range) else 0
        return _UNARY if isinstance(node, n.Unary) else _SUFFIX

    def _is_rem_call(self, node: n.Binary) -> bool:
        if node.operator != "rem" or span_start(node.left.span) == span_start(node.span):
            return False
        start = self.source.start(node)
        return self.source.text.startswith("rem", start) and self.source.closer(start) > self.source.start(node.right)

    def operand(self, node: n.Node, level: int) -> Document:
        return self.parenthesized(node) if self.level(node) < level else self.show(node)

    def parenthesized(self, node: n.Node) -> Document:
        return ["(", Indent(self.show(node)), ")"]

    def annotated(self, pattern: n.Node, annotation: n.Node | None, in_list: bool = False) -> Document:
        shown = self._pattern_part(pattern, n.TypedPattern)
        if annotation is None:
            return shown
        return [shown, " :: ", Indent(self._member(annotation) if in_list else self.show(annotation))]

    def _pattern_part(self, pattern: n.Node, *looser: type) -> Document:
        return self.parenthesized(pattern) if isinstance(pattern, looser) else self.show(pattern)

    def _element(self, node: n.Node, opener: str) -> Document:
        if isinstance(node, n.TypedPattern):
            return self.annotated(node.pattern, node.type, in_list=opener == "[")
        return self.show(node)

    def show(self, node: n.Node) -> Document:
        source = self.source
        if piped_subject(node):
            return Group(self.pipeline(node))
        match node:
            case n.Name(name=name) | n.Bind(name=name) | n.ModuleName(name=name):
                return name
            case n.Integer() | n.Float() | n.Atom() | n.Boolean() | n.Nil() | n.Wildcard() | n.Regex():
                return source.spelling(node)
            case n.String() | n.Interpolation():
                return source.string(node)
            case n.Pin():
                return f"^{node.name}"
            case n.ConstantName():
                return f"@{node.name}"
            case n.CaptureParameter():
                return f"&{node.number}"
            case n.FunctionReference():
                return ["&", self.show(node.function), f"/{node.arity}"]
            case n.Capture():
                return self._capture(node.body)
            case n.TypedPattern():
                return self.annotated(node.pattern, node.type)
            case n.BothPattern():
                left = self._pattern_part(node.left, n.TypedPattern)
                return [left, " = ", self._pattern_part(node.right, n.TypedPattern, n.BothPattern)]
            case n.PrefixPattern():
                return [self.show(node.prefix), " <> ", self._pattern_part(node.rest, n.TypedPattern, n.BothPattern)]
            case n.QualifiedName():
                return f"{node.module.name}.{node.name}"
            case n.Tuple() | n.TuplePattern() | n.TupleType():
                return self.bracket("{", node.elements, "}", source.start(node))
            case n.List() | n.ListPattern():
                return self.bracket("[", node.elements, "]", source.start(node), rest=node.rest)
            case n.Bytes() | n.BytesPattern():
                return self.bracket("<<", node.segments, ">>", source.start(node))
            case n.Segment():
                value = self._pattern_part(node.value, n.TypedPattern, n.BothPattern)
                before, _, after = format_suffix(node, "?" if node.size else "").partition("?")
                return [value, before, self.show(node.size) if node.size else "", after]
            case n.ListType():
                return ["[", Indent(self.show(node.element)), "]"]
            case n.Map() | n.MapPattern() | n.MapType():
                return self.bracket("%{", node.entries, "}", source.start(node))
            case n.Struct() | n.StructPattern() | n.StructType():
                base = node.base if isinstance(node, n.Struct) else None
                return self.bracket(f"%{node.module.name}{{", node.fields, "}", source.start(node), base=base)
            case n.FieldValue(_, name, held) | n.FieldPattern(_, name, held) | n.FieldType(_, name, held):
                return [f"{name}: " if name else "", self.show(held)]
            case n.Parameter():
                selector = self.annotated(node.pattern, node.annotation)
                return [selector, " \\\\ ", self.show(node.default)] if node.default else selector
            case n.ImportEntry():
                return f"type: {node.name}" if node.arity is None else f"{node.name}: {node.arity}"
            case n.NamedType():
                return [node.name, self.arguments(node.arguments, source.start(node)) if node.arguments else ""]
            case n.FunctionType():
                parameters = [self.show(each) for each in node.parameters]
                listed: list[Document] = [[", " if index else "", each] for index, each in enumerate(parameters)]
                return ["(", listed, " -> " if listed else "-> ", self.show(node.result), ")"]
            case n.UnionType():
                return Group(self.members(node))
            case n.Binary() if not self._is_rem_call(node):
                return self._operators(node)
            case n.Unary():
                # Without parentheses, a minus would become part of a number after it.
                merges = (
                    node.operator == "-" and source.text[source.start(self._leftmost(node.operand))] in "-0123456789"
                )
                inner = self.parenthesized(node.operand) if merges else self.operand(node.operand, _SUFFIX)
                return ["not " if node.operator == "not" else "-", inner]
            case n.Field():
                return [self.operand(node.subject, _SUFFIX), f".{node.name}"]
            case n.UnquotedField():
                return [self.operand(node.subject, _SUFFIX), ".", self.show(node.name)]
            case n.Unwrap():
                return [self.operand(node.operand, _SUFFIX + isinstance(node.operand, n.Atom)), "!"]
            case n.TupleField():
                return [self.operand(node.subject, _SUFFIX + isinstance(node.subject, n.Integer)), f".{node.position}"]
            case n.Index():
                return [self.operand(node.subject, _SUFFIX), "[", Indent(self.show(node.key)), "]"]
            case n.Try():
                return [self.operand(node.operand, _SUFFIX + (not _ends_in_bracket(node.operand))), "?"]
            case n.Range():
                ends: Document = [self.operand(node.first, _UNARY), "..", self.operand(node.last, _UNARY)]
                return [ends, "//", self.operand(node.step, _UNARY)] if node.step else ends
            case n.Intrinsic():
                return [f"@{node.name}", self.arguments(node.arguments, source.start(node))]
            case n.SizeOf():
                return ["@size_of(", self.show(node.type), ")"]
            case n.Unquote():
                with self.quoting(False):
                    return ["unquote_splicing" if node.splicing else "unquote", self.parenthesized(node.value)]
            case n.Call() | n.Binary() | n.Panic() | n.ProtocolValue():
                return self._call(node, 0)
            case n.Lambda():
                return Indent(*self.anonymous_function(node), by=0, anchored=True)
        return Indent(self.block_form(node), by=0, anchored=True)

    def _leftmost(self, node: n.Node) -> n.Node:
        """What a chain of calls, fields and indexes starts with."""
        while self.level(node) == _SUFFIX and (inner := suffixed(node)) and self.level(inner) == _SUFFIX:
            node = inner
        return node

    def _capture(self, body: n.Node) -> Document:
        first = self._leftmost(body)
        if self.level(body) < _SUFFIX or isinstance(first, n.Integer | n.Float):
            return ["&", self.parenthesized(body)]
        return ["& " if isinstance(first, n.CaptureParameter) else "&", self.show(body)]

    def _call(self, node: n.Node, piped: int) -> Document:
        """Leaves out the first argument if `piped` is 1."""
        start = self.source.base + span_start(node.span)
        if isinstance(node, n.Unwrap):
            return [self._call(node.operand, piped), "!"]
        if isinstance(node, n.Try):
            stage = self._call(node.operand, piped)
            is_closed = isinstance(node.operand, n.Binary) or _ends_in_bracket(node.operand)
            return [stage, "?"] if is_closed else ["(", stage, ")?"]
        if isinstance(node, n.Binary):
            return ["rem", self.arguments((node.left, node.right)[piped:], start)]
        if isinstance(node, n.Panic):
            return ["panic", self.arguments((node.message,)[piped:], start)]
        if isinstance(node, n.ProtocolValue):
            return [node.protocol.name, self.arguments((node.value,)[piped:], start)]
        assert isinstance(node, n.Call)
        would_unquote = self._in_quote and isinstance(node.callee, n.Field) and node.callee.name == "unquote"
        needs_parentheses = would_unquote or isinstance(node.callee, n.Unwrap | n.ConstantName)
        callee = self.operand(node.callee, _SUFFIX + needs_parentheses)
        arguments, start = node.arguments[piped:], self.source.end(node.callee)
        if not arguments or not isinstance(arguments[-1], n.Block):
            return [callee, self.arguments(arguments, start)]
        return Indent(
            callee, self.arguments(arguments[:-1], start), self.block_form(arguments[-1]), by=0, anchored=True
        )

    def pipeline(self, node: n.Node) -> Document:
        stages = []
        while subject := piped_subject(node):
            stages.append(node)
            node = subject
        parts = [self.operand(node, _PIPE)]
        for stage in reversed(stages):
            parts += (
                self.source.gap(self.source.base + span_start(stage.span), Break.SPACE),
                "|> ",
                self._call(stage, 1),
            )
        return parts

    def members(self, union: n.UnionType) -> Document:
        parts = [self._member(union.members[0])]
        for member in union.members[1:]:
            parts += self.source.gap(self.source.start(member), Break.SPACE), "| ", self._member(member)
        return parts

    def _member(self, member: n.Node) -> Document:
        return self.parenthesized(member) if isinstance(member, n.UnionType) else self.show(member)

    def _operators(self, node: n.Node) -> Document:
        level = self.level(node)
        chain: list[n.Binary] = []
        while isinstance(node, n.Binary) and self.level(node) == level:
            if chain and (chain[-1].operator, node.operator) in _UNCLEAR:
                break
            chain.append(node)
            node = node.left
        first = self._term(node, chain[-1], level)
        rest: list[Document] = []
        for link in reversed(chain):
            gap = self.source.gap(self.source.start(link.right), Break.SPACE)
            rest += f" {link.operator}", Group(gap, self._term(link.right, link, level + 1))
        return [first, Indent(rest)]

    def _term(self, node: n.Node, parent: n.Binary, level: int) -> Document:
        unclear = isinstance(node, n.Binary) and (parent.operator, node.operator) in _UNCLEAR
        return self.operand(node, _SUFFIX if unclear else level)

    def arguments(self, elements: Sequence[_Element], start: int) -> Document:
        return self.bracket("(", elements, ")", start)

    def bracket(
        self,
        opener: str,
        elements: Sequence[_Element],
        closer: str,
        start: int,
        base: n.Node | None = None,
        rest: n.Node | None = None,
    ) -> Document:
        """All on one line, or one element to a line. A list of plain literals fills its lines instead."""
        source = self.source
        if not elements and not base and not rest:
            return opener + closer
        only = elements[0] if len(elements) == 1 and opener == "(" else None
        if isinstance(only, _HUGGED) and not source.has_comment(source.start(only)):
            return [opener, self.show(only), closer]
        values = (each.value if isinstance(each, n.Segment) and not each.format else each for each in elements)
        fill = opener in ("[", "<<") and all(isinstance(each, n.Integer | n.Float | n.Atom) for each in values)
        parts: list[Document] = []
        if base:
            parts += source.gap(source.start(base), Break.SOFT), self.show(base), " |"
        flat: list[Document] = []
        for index, element in enumerate(elements):
            head, value = element if isinstance(element, tuple) else (element, None)
            gap = source.gap(source.start(head), Break.SPACE if parts else Break.SOFT)
            flat += ", " if index else opener, "" if isinstance(gap, Break) else gap
            flat.append(
                [self._element(head, opener), " => ", self.show(value)] if value else self._element(head, opener)
            )
            shown = [gap, flat[-1]]
            parts += [",", Group(shown) if fill else shown] if index else [shown]
        if rest:
            parts += source.gap(source.start(rest), Break.SPACE), "| ", self._element(rest, opener)
        comments = source.last_comments(source.closer(start))
        spread = Group(opener, Indent(parts, comments), Break.SOFT, closer)
        if opener == "(" and isinstance(elements[-1], n.Lambda) and isinstance(function := flat[-1], Indent):
            opening = Group(flat[:-1], function.parts[0])  # A last `fn` starts on the line of its call.
            if not opening.broken and not comments:
                return Hug(opening, [flat, closer], spread)
        return spread


def suffixed(node: n.Node) -> n.Node | None:
    """What stands before the call's parentheses, the field, the index, the `!` or the `?`."""
    match node:
        case n.Call(callee=inner) | n.Unwrap(operand=inner) | n.Try(operand=inner):
            return inner
        case (
            n.Field(subject=inner)
            | n.UnquotedField(subject=inner)
            | n.TupleField(subject=inner)
            | n.Index(subject=inner)
        ):
            return inner
    return None


def ends_in_block(node: n.Node) -> bool:
    return isinstance(node, n.Call) and bool(node.arguments) and isinstance(node.arguments[-1], n.Block)


def _ends_in_bracket(node: n.Node) -> bool:
    return isinstance(node, _CLOSED_BY_A_BRACKET) and not ends_in_block(node)
