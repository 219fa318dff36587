"""What `zap build --debug` needs of the workspace: where the sources are, and where the binary goes."""

import json
from pathlib import Path

from codegen.debug_info.description import FOLDERS_FILE
from queries.ids import ROOT_PACKAGE
from zapd.folders import own_folder
from zapd.workspace import Workspace

FOLDER = "debug"


def source_folders(workspace: Workspace) -> dict[str, str]:
    """One more file of the program, so that a binary is not reused for a checkout in another place."""
    folders = {package.name: str(package.root) for package in workspace.packages[1:]}
    return {FOLDERS_FILE: json.dumps(folders | {ROOT_PACKAGE: str(workspace.root)})}


def debug_output(workspace: Workspace, name: str, cwd: str) -> Path:
    if workspace.is_script:
        (folder := Path(cwd, "build", FOLDER)).mkdir(parents=True, exist_ok=True)
        return folder / name
    # In a project that is named `debug`, the development binary has the folder's place.
    return own_folder(workspace.build, f"{FOLDER}.d" if name == FOLDER else FOLDER) / name
