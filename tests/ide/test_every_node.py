"""A kind of syntax node that some pass forgets fails here: `every_node.zap` must hold it, and goes through them all."""

import re
from contextlib import suppress
from pathlib import Path
from textwrap import indent
from typing import get_args

import pytest
from msgspec.structs import replace

from codegen.interpreter.run import interpret
from codegen.lower import expressions as lowering
from codegen.program import zig_files
from queries.hir import check
from queries.hir import nodes as typed
from queries.ide.cursor import Cursor
from queries.ide.documents import Refusal, Sources
from queries.ide.items import find_item
from queries.ide.printer import printer
from queries.ide.references import item_references
from queries.macros import forms
from queries.places import span_end, span_start
from queries.program import project_diagnostics, project_functions
from queries.scopes.expansion import expand
from queries.scopes.roots import entry_point
from queries.syntax import nodes
from queries.syntax.files import source_map
from queries.syntax.format import format_source, shape
from queries.syntax.parser import parse_text
from queries.syntax.printer import show
from queries.syntax.trees import descendants
from zapd.builds.stages import show_ir, show_stage
from zapd.editors.questions import _AT_A_POSITION
from zapd.process.stack import on_big_stack

TEXT = Path(__file__).with_name("every_node.zap").read_text()
OUTPUT = "shop 8 i64 true number 2 small [8, 12, 3] [3, -6, 12]\n"
ITEMS = [item for module in parse_text("", TEXT).modules for item in module.items]
FORMS = next(item for item in ITEMS if getattr(item, "name", "") == "forms")
EXPANDED_ONLY = {nodes.Expansion, nodes.Assertion, nodes.Ascription, nodes.MacroSite}
ABBREVIATED = {nodes.Block, nodes.If, nodes.Case, nodes.Cond, nodes.With, nodes.For, nodes.Quote}
UNWRITTEN = (nodes.OWN_MODULE, "__using__", "__derive__", "derive")  # A keyword stands for these names.
LOWERED = re.compile(r"_&\d|\b(?:collect|reduce_until_halted|checked_step|concat|member\?|skip|cont|halt)\b(?!\.zap)")


def kinds(*roots):
    return set(map(type, descendants(*roots)))


def concrete(module):
    return {kind for kind in vars(module).values() if isinstance(kind, type) and module.Node in kind.__bases__}


def holds(outer, inner):
    return span_start(outer) <= span_start(inner) and span_end(inner) <= span_end(outer)


def in_a_module(item):
    """The printer gives only the header of a protocol or an implementation."""
    text = printer.show(item) + " do\nend" * isinstance(item, nodes.ProtocolDeclaration | nodes.Implementation)
    opening = "defmodule" if getattr(item, "has_body", True) else "defprotocol"
    return text if isinstance(item, nodes.ProtocolDeclaration) else f"{opening} M do\n{indent(text, '  ')}\nend\n"


def output(program, text, capfd):
    db = program({"a.zap": text}).db
    assert on_big_stack(lambda: [found.message for found in project_diagnostics(db)]) == []
    assert on_big_stack(lambda: interpret(db, entry_point(db), [])) == 0
    return capfd.readouterr().out


def test_the_sample_has_every_kind_of_node(program):
    db = program({"a.zap": TEXT}).db
    expanded = [clause for function in project_functions(db) for clause in expand(db, function).clauses]
    assert kinds(*ITEMS) == concrete(nodes) - EXPANDED_ONLY - {nodes.Invalid}
    assert kinds(*expanded) >= EXPANDED_ONLY


def test_its_function_forms_has_all_that_a_macro_can_run():
    unavailable = {nodes.Intrinsic, nodes.SizeOf, nodes.Quote, nodes.Unquote, nodes.Invalid, *EXPANDED_ONLY}
    unavailable |= {nodes.UnquotedField, nodes.ProtocolValue}
    assert {*get_args(nodes.Expr), *get_args(nodes.Pattern)} - kinds(FORMS.body) <= unavailable


def test_the_tables_of_rules_cover_their_unions():
    assert set(check.RULES) == {*get_args(nodes.Expr), nodes.Assign}
    assert set(forms.RULES) == set(get_args(nodes.Statement))
    assert {*lowering._STRAIGHT, *lowering._BRANCHING} == set(get_args(typed.Expr)) == concrete(typed)


@pytest.mark.parametrize("template", [None, "{}", "quote do\n{}\nend"], ids=["function", "macro", "quote"])
def test_the_forms_mean_the_same_in_a(program, capfd, template):
    text = TEXT
    if template:
        body = template.format(indent(printer.statements(FORMS.body.statements), "  "))
        macro = f"defmacro forms() do\n{indent(body, '  ')}\nend\n"
        text = re.sub(r"(?ms)^  def forms.*?^  end\n", lambda _: indent(macro, "  "), TEXT)
        assert "defmacro forms" in text
    assert output(program, text, capfd) == OUTPUT


def test_the_formatter_and_the_printers_lose_nothing():
    assert format_source(TEXT.replace(" = ", "   =   ").replace(" do\n", "  do\n"), "a.zap") == TEXT
    for item in ITEMS:
        [module] = parse_text("", in_a_module(item)).modules
        kept = {name: getattr(item, name) for name in ("item", "owner") if hasattr(item, name)}
        assert [shape(replace(again, **kept)) for again in module.items[-1:]] == [shape(item)]
    expressions = [node for node in descendants(*ITEMS) if isinstance(node, nodes.Expr)]
    assert {type(node) for node in expressions if re.fullmatch(r"\w+ \.\.\.", show(node))} <= ABBREVIATED


def test_every_stage_can_be_emitted(program):
    db = program({"a.zap": TEXT}).db
    written = set(re.findall(r"\w+", show_stage(db, "ast")))
    assert {kind.__name__ for kind in kinds(*ITEMS)} <= written
    assert all("'no kind'" in show_stage(db, stage) for stage in ("expanded", "hir"))
    roots = (entry_point(db),)
    assert all("no kind" in on_big_stack(lambda r=release: show_ir(db, roots, r)) for release in (False, True))
    assert any("no kind" in text for text in on_big_stack(lambda: zig_files(db, roots))[0].values())


@pytest.mark.parametrize("is_checked", [True, False], ids=["by the checker", "by lexical scope"])
def test_every_name_is_resolved(program, is_checked):
    """A macro's body is never checked, and must come to the same variables."""

    def references(text):
        db = program({"a.zap": text}).db
        items = [find_item(db, "a.zap", name) for name in source_map(db, "a.zap").items]
        return [(item, item_references(db, "a.zap", item.name)) for item in items if item]

    def binders(resolved):
        [own] = [found for item, found in resolved if getattr(item.node, "name", "") == "forms"]
        return [(found.span, found.symbols[0].name, found.symbols[0].origin) for found in own]

    checked = references(TEXT.replace("def forms", "def      forms"))
    resolved = checked if is_checked else references(TEXT.replace("def forms", "defmacro forms"))
    for item, found in resolved:
        names = {(reference.symbols[0].name, reference.span) for reference in found}
        for node in descendants(item.node):
            name = f"&{node.number}" if isinstance(node, nodes.CaptureParameter) else getattr(node, "name", "")
            is_nameless = isinstance(node, nodes.Atom | nodes.Intrinsic | nodes.UnquotedField) or name in UNWRITTEN
            if name and not is_nameless and (is_checked or not isinstance(node, nodes.Field)):
                within = {own for own, span in names if holds(node.span, span)}
                assert name.rpartition(".")[2] in within, node
    assert set(binders(resolved)) <= set(binders(checked))


def test_every_position_has_answers_that_show_only_what_was_written(program):
    subject, answered = program({"a.zap": TEXT}), set()
    sources, items = Sources(subject.db, {}), {}
    for word in re.finditer(r"\w+|[^\s,]", TEXT[TEXT.index("defprotocol") :].rjust(len(TEXT))):
        cursor = Cursor(sources, sources.repaired("a.zap"), word.start())
        cursor.item = items.setdefault(cursor.item.name, cursor.item)  # Its typed tree is indexed only once.
        for kind, question in _AT_A_POSITION.items():
            with suppress(Refusal):
                assert not LOWERED.search(str(question(cursor))), (kind, TEXT[word.start() :][:40])
                answered.add(kind)
    assert answered == set(_AT_A_POSITION)
    for kind in ("outline", "folding", "hints", "tokens", "manual", "tests"):
        assert not LOWERED.search(str(subject.ask(kind, "a.zap")))


def test_every_expression_has_a_type_and_completes(program):
    subject = program({"a.zap": TEXT})
    item, base = find_item(subject.db, "a.zap", FORMS.item), source_map(subject.db, "a.zap").items[FORMS.item]
    typed_kinds = {type(node) for node in descendants(FORMS.body) if node.span in item.checked.types}
    assert kinds(FORMS.body) & set(get_args(nodes.Expr)) - typed_kinds <= {nodes.QualifiedName, nodes.FunctionReference}
    for node in descendants(FORMS.body):
        if isinstance(node, nodes.Name | nodes.QualifiedName | nodes.Field | nodes.ConstantName):
            offered = subject.ask("completion", "a.zap", base + span_end(node.span))["items"]
            assert node.name in [choice["name"] for choice in offered], node
