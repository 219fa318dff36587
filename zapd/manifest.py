"""Reading `zap.toml`."""

import os
import re
import stat
import tomllib
from pathlib import Path

from queries.inputs import Settings
from queries.spelling import name_character
from queries.syntax.files import decode_source
from zapd.folders import RESERVED_NAMES
from zapd.protocol import MANIFESTS

LARGEST = 1 << 18
LONGEST_NAME = 200


class ManifestError(Exception):
    def __init__(self, file: str, line: int, message: str, text: str = "") -> None:
        self.file, self.line, self.message = file, line, message
        self.excerpt = "".join(text.split("\n")[line - 1 : line])


def manifest_name(root: Path) -> str:
    return next((name for name in MANIFESTS if os.path.lexists(root / name)), MANIFESTS[0])


def read_manifest(root: Path) -> Settings:
    file = manifest_name(root)
    try:
        status = (root / file).stat()
        if not stat.S_ISREG(status.st_mode) or status.st_size > LARGEST:
            raise ManifestError(file, 1, f"The manifest must be a plain file of at most {LARGEST >> 10} KiB.")
        data = (root / file).read_bytes()
        text = decode_source(data, "strict")
        project = tomllib.loads(text).get("project")
    except OSError as error:
        raise ManifestError(file, 1, f"The manifest cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        raise ManifestError(file, data[: error.start].count(b"\n") + 1, "This is not valid UTF-8 text.") from None
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"line (\d+)", str(error))
        line = int(at[1]) if at else text.rstrip().count("\n") + 1
        written = "".join(text.split("\n")[line - 1 : line]).replace("\t", " ")
        unseen = "".join([f" This line holds {name_character(c)}." for c in written if not c.isprintable()][:1])
        raise ManifestError(file, line, f"The manifest is not valid TOML: {error}.{unseen}", text) from None

    def problem(key: str, message: str) -> ManifestError:
        found = re.search(rf"^[ \t]*{key}\s*=", text, re.MULTILINE)
        return ManifestError(file, text[: found.start()].count("\n") + 1 if found else 1, message, text)

    if not isinstance(project, dict) or "name" not in project:
        raise ManifestError(file, 1, 'The manifest needs a [project] table with a line such as name = "my_app".')
    name, main = project["name"], project.get("main", "")
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9_-]+", name):
        raise problem("name", "A project's name is a string of ASCII letters, digits, `_` and `-`.")
    if len(name) > LONGEST_NAME:
        raise problem("name", f"A project's name has at most {LONGEST_NAME} characters, since it names the binary.")
    if name.lower() in RESERVED_NAMES:
        raise problem("name", f"A project cannot be named `{name}`: the compiler keeps build/{name} for itself.")
    if not isinstance(main, str):
        raise problem("main", '`main` is the name of a module, such as "MyApp.Cli".')
    return Settings(name, main, False)
