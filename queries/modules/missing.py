"""Why a name means no module, where the reason lies in the packages or in another language's habits."""

from typing import NamedTuple

from cache import Database
from queries.ids import ModuleId, module_id, package_of
from queries.inputs import dependency_packages, direct_dependencies
from queries.modules.index import dependency_modules, module_file

FOREIGN_MODULES = {
    "ExUnit.Case": "nothing is needed: a test is a public `test_*/0` in test/, and `assert` is in the prelude",
    "Inspect": "`inspect` shows every value, and has no protocol",
    "String.Chars": "the protocol for interpolation is `ToString`",
    "Jason": "write `JSON`",
    "Jason.Encoder": "write `JSON.Encode`",
    "MapSet": "write `Set`",
    **dict.fromkeys(("Ok", "Err", "Error"), "a result is a tuple: `{:ok, value}` or `{:error, reason}`"),
    "Some": "an optional value is the value itself, or `nil`",
    **dict.fromkeys(("GenServer", "Agent", "Supervisor"), "Zap has no processes; use a `Task` and a `Channel`"),
}


class MissingModule(NamedTuple):
    code: str
    message: str
    hint: str = ""


def missing_module(db: Database, from_module: ModuleId, name: str) -> MissingModule:
    package = package_of(from_module)
    if len(shared := dependency_modules(db, package, name)) > 1:
        *others, last = (f"`{package_of(module)}`" for module in shared)
        message = f"the dependencies {', '.join(others)} and {last} each have a module `{name}`"
        return MissingModule("ambiguous-module", message, "reach it through a module that only one of them has")
    hint, seen = "", (package, *direct_dependencies(db, package))
    for other in dependency_packages(db):
        if other not in seen and module_file(db, module_id(other, name)):
            hint = f"the package `{other}` has one, but is not a direct dependency: add it to [dependencies]"
    return MissingModule("unknown-module", f"there is no module `{name}`", hint)
