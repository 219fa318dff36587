"""`zap doc --html`: where the site goes, and the report of it."""

import json
import os
from pathlib import Path
from typing import Any

import msgspec

from clients.site.folder import write_site
from clients.site.model import Manual
from clients.site.pages import FRONT_PAGE, site_files
from clients.streams import visible
from zapd.folders import output_folder_name, own_folder
from zapd.problems import ManifestError
from zapd.protocol import SUCCESS, UsageError, find_target


def _project(target: str | None) -> Path | None:
    """The library's site goes to the project around the current folder, if there is one."""
    try:
        found = Path(target or find_target("."))
    except UsageError:
        return None
    return found if found.is_dir() else None


def _project_name(project: Path) -> str:
    from zapd.disk.manifest import Manifest

    try:
        return Manifest(project).settings.name
    except ManifestError:
        return ""


def _default_folder(project: Path, project_name: str) -> Path:
    folder = project / "build" / output_folder_name("doc", project_name)
    return folder if folder.is_file() and not folder.is_symlink() else own_folder(folder.parent, folder.name)


def publish(pages: dict[str, Any], target: str | None, request: dict[str, Any]) -> dict[str, Any]:
    """Writes the site, and returns the reply to show."""
    manual = msgspec.convert(pages, Manual)
    project = None if "output" in request else _project(target)
    folder = Path(request.get("output", "build/doc"))
    if project:
        folder = _default_folder(project, manual.title if target else _project_name(project))
    files = {name: visible(text) for name, text in site_files(manual).items()}
    write_site(folder, files, may_replace=project is not None)
    if request.get("json"):
        report = {"ok": True, "output": os.path.abspath(folder), "modules": [page.title for page in manual.pages]}
        return {"status": SUCCESS, "stdout": json.dumps(report) + "\n"}
    front = folder / FRONT_PAGE
    shown = front.relative_to(Path.cwd()) if front.is_relative_to(Path.cwd()) else front
    return {"status": SUCCESS, "stdout": f"Wrote the site. Open {shown}\n"}
