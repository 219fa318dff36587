"""Where a build's output goes."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from codegen.options import Options
from queries.inputs import settings
from zapd.disk.outputs import protect_sources
from zapd.folders import output_folder_name, own_folder
from zapd.protocol import UsageError
from zapd.workspace import Workspace

if TYPE_CHECKING:
    from zapd.protocol import Message


def usual_folder(workspace: Workspace, kind: str, request: Message) -> Path:
    """`build/KIND/`, which for a script is in the current folder."""
    if workspace.is_script:
        return Path(request["cwd"], "build", kind)
    return own_folder(workspace.build, output_folder_name(kind, settings(workspace.db).name))


def binary_path(workspace: Workspace, options: Options, request: Message) -> Path:
    name = settings(workspace.db).name + options.suffix()
    if request.get("output"):
        output = Path(request["output"])
    elif options.debug:
        output = usual_folder(workspace, "debug", request) / name
    elif workspace.is_script and request["command"] == "build":
        output = Path(request["cwd"]) / name
    elif workspace.is_script:
        output = own_folder(workspace.build, "bin") / name
    else:
        output = (own_folder(workspace.build, "release") if options.release else workspace.build) / name
    is_ours = not request.get("output") and output.is_relative_to(workspace.build)
    if not is_ours:
        protect_sources(output, workspace.target, "binary")
    # The binary is renamed into place, which replaces a link but would destroy anything else.
    if output.exists() and not output.is_file() and not (output.is_symlink() and not request.get("output")):
        raise UsageError(f"The binary cannot be written over {output}. Choose another place with -o.")
    return output
