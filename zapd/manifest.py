"""Reading `zap.toml`."""

import re
import tomllib
from pathlib import Path

from queries.inputs import Settings
from zapd.folders import RESERVED_NAMES
from zapd.protocol import MANIFESTS


class ManifestError(Exception):
    def __init__(self, file: str, line: int, message: str) -> None:
        self.file, self.line, self.message = file, line, message


def read_manifest(root: Path) -> Settings:
    file = next((name for name in MANIFESTS if (root / name).exists()), MANIFESTS[0])
    try:
        data = (root / file).read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        project = tomllib.loads(text).get("project")
    except OSError as error:
        raise ManifestError(file, 1, f"The manifest cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        raise ManifestError(file, data[: error.start].count(b"\n") + 1, "This is not valid UTF-8 text.") from None
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"line (\d+)", str(error))
        line = int(at[1]) if at else text.rstrip().count("\n") + 1
        raise ManifestError(file, line, f"The manifest is not valid TOML: {error}.") from None

    def problem(key: str, message: str) -> ManifestError:
        found = re.search(rf"^[ \t]*{key}\s*=", text, re.MULTILINE)
        return ManifestError(file, text[: found.start()].count("\n") + 1 if found else 1, message)

    if not isinstance(project, dict) or "name" not in project:
        raise ManifestError(file, 1, 'The manifest needs a [project] table with a line such as name = "my_app".')
    name, main = project["name"], project.get("main", "")
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9_-]+", name):
        raise problem("name", "A project's name is a string of letters, digits, `_` and `-`.")
    if name.lower() in RESERVED_NAMES:
        raise problem("name", f"A project cannot be named `{name}`: the compiler keeps build/{name} for itself.")
    if not isinstance(main, str):
        raise problem("main", '`main` is the name of a module, such as "MyApp.Cli".')
    return Settings(name, main, False)
