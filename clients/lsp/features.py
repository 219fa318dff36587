"""Each message of the protocol, as a question for the daemon and its answer in the protocol's terms."""

from __future__ import annotations

import os
from collections import Counter
from typing import TYPE_CHECKING, Any, Final

from lsprotocol import types as lsp

from clients.lsp.buffers import Buffer
from clients.lsp.indentation import TRIGGERS, reindent
from clients.lsp.project import Project, failure, to_range
from clients.lsp.server import Server
from clients.lsp.test_runs import run_test
from clients.lsp.uris import document_key

if TYPE_CHECKING:
    from zapd.protocol import Message

server: Final = Server()

# For each kind of name: its token type, and its kind as a completion and as a symbol.
_Completion, _Symbol = lsp.CompletionItemKind, lsp.SymbolKind
_KINDS: Final = {
    "module": ("namespace", _Completion.Module, _Symbol.Module),
    "function": ("function", _Completion.Function, _Symbol.Function),
    "macro": ("macro", _Completion.Function, _Symbol.Function),
    "type": ("type", _Completion.Class, _Symbol.Class),
    "type variable": ("typeParameter", _Completion.TypeParameter, _Symbol.TypeParameter),
    "field": ("property", _Completion.Field, _Symbol.Field),
    "variable": ("variable", _Completion.Variable, _Symbol.Variable),
    "parameter": ("parameter", _Completion.Variable, _Symbol.Variable),
    "keyword": ("keyword", _Completion.Keyword, _Symbol.Key),
    "constant": ("enumMember", _Completion.Constant, _Symbol.Constant),
    "protocol": ("interface", _Completion.Interface, _Symbol.Interface),
    "implementation": ("class", _Completion.Class, _Symbol.Class),
}
_TOKEN_TYPES: Final = {kind: index for index, kind in enumerate(_KINDS)}
_LEGEND: Final = lsp.SemanticTokensLegend([row[0] for row in _KINDS.values()], ["declaration", "defaultLibrary"])
_APPLY_FIX: Final = "zap.applyFix"
_RUN_TEST: Final = "zap.runTest"
_INSPECTIONS: Final = ("overloads", "dispatch", "expand", "captures")


def _position(position: lsp.Position) -> Message:
    return {"line": position.line + 1, "column": position.character + 1}


async def _ask(kind: str, params: Any, required: bool = False, **details: Any) -> tuple[Project, Message]:
    project, file = server.locate(params.text_document.uri)
    details |= _position(params.position) if hasattr(params, "position") else {}
    return project, await project.ask(kind, required, file=file, **details) or {}


def _unfenced(text: str) -> str:
    return "\n".join(line for line in text.split("\n") if not line.startswith("```"))


def _markup(text: str, capability: str) -> lsp.MarkupContent:
    """The client lists its formats in order of preference."""
    formats = (kind for kind in server.capability(capability) or () if kind in ("markdown", "plaintext"))
    if next(formats, "markdown") == "markdown":
        return lsp.MarkupContent(lsp.MarkupKind.Markdown, text)
    return lsp.MarkupContent(lsp.MarkupKind.PlainText, _unfenced(text))


def _completion_kind(kind: str) -> lsp.CompletionItemKind:
    """Every client knows the kinds up to `Reference`."""
    wanted, known = _KINDS[kind][1], server.capability("textDocument.completion.completionItemKind.valueSet")
    return wanted if known or wanted <= _Completion.Reference else _Completion.Variable


def _version(uri: str) -> int | None:
    buffer = server.buffers.get(document_key(uri))
    return buffer.version if buffer else None


def _text_edits(project: Project, edits: list[Message]) -> dict[str, list[lsp.TextEdit]]:
    changes: dict[str, list[lsp.TextEdit]] = {}
    for edit in edits:
        buffer = server.buffers.get(project.key(edit["file"]))
        text = edit["text"].replace("\n", buffer.line_end) if buffer else edit["text"]
        changes.setdefault(project.uri(edit["file"]), []).append(lsp.TextEdit(to_range(edit), text))
    return changes


def _recheck(uri: str) -> None:
    server.locate(uri)[0].refresh(document_key(uri))


# Documents and folders


@server.feature(lsp.INITIALIZED)
def initialized(_params: lsp.InitializedParams) -> None:
    uris = [folder.uri for folder in server.workspace.folders.values()] or [server.workspace.root_uri or ""]
    server.change_folders(uris, [])


@server.feature(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
def did_change_folders(params: lsp.DidChangeWorkspaceFoldersParams) -> None:
    added, removed = ([folder.uri for folder in folders] for folders in (params.event.added, params.event.removed))
    server.change_folders(added, removed)


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def did_open(params: lsp.DidOpenTextDocumentParams) -> None:
    document = params.text_document
    server.buffers[document_key(document.uri)] = Buffer(document.text, document.version)
    _recheck(document.uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def did_change(params: lsp.DidChangeTextDocumentParams) -> None:
    if buffer := server.buffers.get(document_key(params.text_document.uri)):
        for change in params.content_changes:
            buffer.apply(change, server.encoding)
        buffer.version = params.text_document.version
        _recheck(params.text_document.uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
def did_save(params: lsp.DidSaveTextDocumentParams) -> None:
    _recheck(params.text_document.uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def did_close(params: lsp.DidCloseTextDocumentParams) -> None:
    server.close_document(params.text_document.uri)


@server.feature(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def did_change_files(_params: lsp.DidChangeWatchedFilesParams) -> None:
    for project in server.projects.values():
        project.disk_changed()


# Reading


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
async def hover(params: lsp.HoverParams) -> lsp.Hover | None:
    _, found = await _ask("hover", params)
    if not found:
        return None
    return lsp.Hover(_markup(found["markdown"], "textDocument.hover.contentFormat"), to_range(found["location"]))


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
async def definition(params: lsp.DefinitionParams) -> list[lsp.Location] | None:
    project, found = await _ask("definition", params)
    return list(map(project.location, found["locations"])) if found else None


@server.feature(lsp.TEXT_DOCUMENT_IMPLEMENTATION)
async def implementation(params: lsp.ImplementationParams) -> list[lsp.Location] | None:
    project, found = await _ask("implementation", params)
    return list(map(project.location, found["locations"])) if found else None


@server.feature(lsp.TEXT_DOCUMENT_REFERENCES)
async def references(params: lsp.ReferenceParams) -> list[lsp.Location]:
    project, found = await _ask("references", params)
    wanted = (at for at in found.get("locations", ()) if params.context.include_declaration or not at["declaration"])
    return list(map(project.location, wanted))


@server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
async def highlights(params: lsp.DocumentHighlightParams) -> list[lsp.DocumentHighlight]:
    _, found = await _ask("highlights", params)
    kinds = (lsp.DocumentHighlightKind.Read, lsp.DocumentHighlightKind.Write)
    return [lsp.DocumentHighlight(to_range(at), kinds[at["declaration"]]) for at in found.get("locations", ())]


@server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
async def outline(params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]:
    project, found = await _ask("outline", params)

    def tree(entry: Message) -> lsp.DocumentSymbol:
        ranges, inner = (to_range(entry["location"]), to_range(entry["name_location"])), entry["children"]
        kind = _KINDS[entry["kind"]][2]
        return lsp.DocumentSymbol(entry["name"], kind, *ranges, entry["detail"], children=list(map(tree, inner)))

    if server.capability("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport"):
        return list(map(tree, found.get("symbols", ())))
    flat = [entry | {"module": ""} for entry in found.get("symbols", ())]
    for entry in flat:
        flat += [inner | {"module": entry["name"]} for inner in entry["children"]]
    return [_symbol(project, entry | entry["location"]) for entry in flat]


def _symbol(project: Project, entry: Message) -> lsp.SymbolInformation:
    kind, container = _KINDS[entry["kind"]][2], entry["module"] or None
    return lsp.SymbolInformation(project.location(entry), entry["name"], kind, container_name=container)


@server.feature(lsp.WORKSPACE_SYMBOL)
async def symbols(params: lsp.WorkspaceSymbolParams) -> list[lsp.SymbolInformation]:
    found = []
    for project in list(server.projects.values()):
        answer = await project.ask("symbols", text=params.query) or {}
        found += [_symbol(project, entry) for entry in answer.get("symbols", ())]
    return found


@server.feature(lsp.TEXT_DOCUMENT_FOLDING_RANGE)
async def folding(params: lsp.FoldingRangeParams) -> list[lsp.FoldingRange]:
    _, found = await _ask("folding", params)
    return [lsp.FoldingRange(start_line=first - 1, end_line=last - 1) for first, last in found.get("ranges", ())]


@server.feature(lsp.TEXT_DOCUMENT_INLAY_HINT)
async def hints(params: lsp.InlayHintParams) -> list[lsp.InlayHint]:
    _, found = await _ask("hints", params)
    placed = ((lsp.Position(hint["line"] - 1, hint["column"] - 1), hint["type"]) for hint in found.get("hints", ()))
    return [
        lsp.InlayHint(position, f":: {shown}", lsp.InlayHintKind.Type, padding_left=True)
        for position, shown in placed
        if params.range.start <= position <= params.range.end
    ]


@server.feature(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, _LEGEND)
async def tokens(params: lsp.SemanticTokensParams) -> lsp.SemanticTokens:
    _, found = await _ask("tokens", params)
    data, last_line, last_column = [], 1, 1
    for line, column, length, kind, declares, is_standard in found.get("tokens", ()):
        step = column - (last_column if line == last_line else 1)
        data += [line - last_line, step, length, _TOKEN_TYPES[kind], declares + 2 * is_standard]
        last_line, last_column = line, column
    return lsp.SemanticTokens(data)


def _inspection(kind: str) -> None:
    @server.command(f"zap.{kind}")
    async def inspect(at: lsp.TextDocumentPositionParams) -> dict[str, Any]:
        return (await _ask(kind, at, required=True))[1]


for _kind in _INSPECTIONS:
    _inspection(_kind)


# Testing


@server.feature(lsp.TEXT_DOCUMENT_CODE_LENS)
async def lenses(params: lsp.CodeLensParams) -> list[lsp.CodeLens]:
    if not os.path.isfile(document_key(params.text_document.uri)):  # `zap test` reads only what is saved.
        return []
    project, found = await _ask("tests", params)
    lines = Counter(test["line"] for test in found.get("tests", ()))
    result = []
    for test in found.get("tests", ()):
        title = f"Run {test['name'] if lines[test['line']] > 1 else test['kind']}"  # One macro call may make several.
        command = lsp.Command(title, _RUN_TEST, arguments=[project.target, test["name"]])
        start = to_range(test).start
        result.append(lsp.CodeLens(lsp.Range(start, start), command))
    return result


@server.command(_RUN_TEST)
async def run_one_test(target: str, name: str) -> dict[str, Any]:
    ok, text = await run_test(target, name)
    server.window_show_message(lsp.ShowMessageParams(lsp.MessageType.Info if ok else lsp.MessageType.Error, text))
    return {"ok": ok, "text": text}


# Writing


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=[".", "@"]))
async def completion(params: lsp.CompletionParams) -> lsp.CompletionList:
    _, found = await _ask("completion", params)
    formats = "textDocument.completion.completionItem.documentationFormat"
    items = [
        lsp.CompletionItem(
            label=item["name"],
            kind=_completion_kind(item["kind"]),
            detail=item["detail"] or None,
            documentation=_markup(item["documentation"], formats) if item["documentation"] else None,
            sort_text=f"{index:05}",
        )
        for index, item in enumerate(found.get("items", ()))
    ]
    return lsp.CompletionList(False, items)


@server.feature(lsp.TEXT_DOCUMENT_SIGNATURE_HELP, lsp.SignatureHelpOptions(trigger_characters=["(", ","]))
async def signature_help(params: lsp.SignatureHelpParams) -> lsp.SignatureHelp | None:
    _, found = await _ask("signature", params)
    formats = "textDocument.signatureHelp.signatureInformation.documentationFormat"

    def described(text: str) -> lsp.MarkupContent | str | None:
        """A client that lists no formats may know only strings."""
        return _markup(text, formats) if text and server.capability(formats) else _unfenced(text) or None

    signatures = [
        lsp.SignatureInformation(
            each["signature"], described(each["documentation"]), list(map(lsp.ParameterInformation, each["parameters"]))
        )
        for each in found.get("signatures", ())
    ]
    return lsp.SignatureHelp(signatures, found["active"], found["argument"]) if found else None


@server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
async def formatting(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit] | None:
    _, found = await _ask("format", params)
    return [lsp.TextEdit(to_range(edit), edit["text"]) for edit in found["edits"]] if found else None


@server.feature(
    lsp.TEXT_DOCUMENT_ON_TYPE_FORMATTING, lsp.DocumentOnTypeFormattingOptions(TRIGGERS[0], list(TRIGGERS[1:]))
)
def indent(params: lsp.DocumentOnTypeFormattingParams) -> list[lsp.TextEdit]:
    buffer = server.buffers.get(document_key(params.text_document.uri))
    unit = " " * params.options.tab_size if params.options.insert_spaces else "\t"
    moves = reindent(buffer.text, params.position.line, params.ch, unit) if buffer else {}
    return [
        lsp.TextEdit(lsp.Range(lsp.Position(row, 0), lsp.Position(row, length)), margin)
        for row, (length, margin) in sorted(moves.items())
    ]


@server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, lsp.CodeActionOptions([lsp.CodeActionKind.QuickFix]))
async def fixes(params: lsp.CodeActionParams) -> list[lsp.CodeAction] | list[lsp.Command]:
    if params.context.only and not {lsp.CodeActionKind.QuickFix, ""} & set(params.context.only):
        return []
    project, found = await _ask("fixes", params, line=params.range.start.line + 1, end_line=params.range.end.line + 1)
    actions = [
        lsp.CodeAction(
            title=fix["title"],
            kind=lsp.CodeActionKind.QuickFix,
            diagnostics=[project.diagnostic(fix["diagnostic"])],
            edit=lsp.WorkspaceEdit(_text_edits(project, fix["edits"])),
        )
        for fix in found.get("fixes", ())
    ]
    takes_literals = server.capability("textDocument.codeAction.codeActionLiteralSupport")
    if not takes_literals and server.capability("workspace.applyEdit"):  # Else a command could not apply the fix.
        return [lsp.Command(action.title, _APPLY_FIX, arguments=[action.edit]) for action in actions]
    return actions


@server.command(_APPLY_FIX)
def apply_fix(edit: lsp.WorkspaceEdit) -> None:
    server.workspace_apply_edit(lsp.ApplyWorkspaceEditParams(edit)).cancel()  # The response is not needed.


@server.feature(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
async def prepare_rename(params: lsp.PrepareRenameParams) -> lsp.Range | None:
    _, found = await _ask("renamable", params)
    return to_range(found["location"]) if found else None


@server.feature(lsp.TEXT_DOCUMENT_RENAME)
async def rename(params: lsp.RenameParams) -> lsp.WorkspaceEdit:
    project, found = await _ask("rename", params, required=True, text=params.new_name)
    changes = _text_edits(project, found["edits"])
    if not found["moves"]:
        return lsp.WorkspaceEdit(changes)
    if lsp.ResourceOperationKind.Rename not in (server.capability("workspace.workspaceEdit.resourceOperations") or ()):
        raise failure("A module's file is named after it, and this editor cannot be asked to rename a file.")
    named = lsp.OptionalVersionedTextDocumentIdentifier
    edits = (lsp.TextDocumentEdit(named(uri, _version(uri)), list(own)) for uri, own in changes.items())
    moves = (lsp.RenameFile(project.uri(move["file"]), project.uri(move["to"])) for move in found["moves"])
    return lsp.WorkspaceEdit(document_changes=[*edits, *moves])
