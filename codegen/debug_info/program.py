"""The files that a build for a debugger has beyond the usual ones."""

from collections.abc import Sequence

import msgspec

from cache import Database
from codegen.debug_info.description import DESCRIPTION_FILE, Description
from codegen.debug_info.functions import debuggable_function
from codegen.debug_info.snapshots import SNAPSHOTS_FILE, needed_snapshots, snapshots_text
from codegen.ir.instances import Dispatcher, Instance, Overload
from codegen.ir.names import symbol
from queries.ids import qualified_name


def debug_files(db: Database, entry: Instance, instances: Sequence[Instance]) -> dict[str, str]:
    functions = [debuggable_function(db, instance) for instance in instances]
    snapshots = needed_snapshots(db, (held for function in functions for held in function.shown_types))
    description = Description(
        {name: described for function in functions for name, described in function.described.items()},
        {symbol(instance): name for instance in instances if (name := _name(instance))},
        {name: layout for snapshot in snapshots for name, layout in snapshot.layouts.items()},
        symbol(entry),
    )
    return {SNAPSHOTS_FILE: snapshots_text(snapshots), DESCRIPTION_FILE: msgspec.json.encode(description).decode()}


def _name(instance: Instance) -> str:
    if isinstance(instance, Overload):
        return qualified_name(instance.function.module, instance.function.name)
    return f"&{instance.dispatch.name}" if isinstance(instance, Dispatcher) else ""
