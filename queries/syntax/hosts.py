"""Moving each `defimpl` that stands outside any module to the end of the module that hosts it."""

from msgspec.structs import replace

from queries.syntax import nodes


def _host(written: nodes.Implementation, modules: dict[str, nodes.Module], loose: nodes.Module) -> str | None:
    """The module of its type if that is in the file, and else that of its protocol."""
    own = written.type.module if isinstance(written.type, nodes.StructType) else written.type
    if isinstance(own, nodes.NamedType | nodes.ModuleName):
        if any(
            isinstance(item, nodes.TypeDeclaration) and item.opaque and item.name == own.name for item in loose.items
        ):
            return None
        for name in (own.name, own.name.rpartition(".")[0]):
            if name in modules:
                return name
    return written.protocol.name if written.protocol.name in modules else None


def with_hosted_implementations(modules: tuple[nodes.Module, ...], is_script: bool) -> tuple[nodes.Module, ...]:
    """One with no host is left to a script's top level, or to a file's first module, where it is reported."""
    loose = modules[-1] if modules and not modules[-1].name else None
    if loose is None or not any(isinstance(item, nodes.Implementation) for item in loose.items):
        return modules
    named = {module.name: module for module in reversed(modules[:-1])}
    fallback = "" if is_script else modules[0].name
    hosts = {i.item: _host(i, named, loose) or fallback for i in loose.items if isinstance(i, nodes.Implementation)}
    moved: dict[str, list[nodes.Item]] = {}
    for item in loose.items:
        moved.setdefault(hosts.get(item.owner if isinstance(item, nodes.Clause) else item.item, ""), []).append(item)
    kept = [replace(m, items=(*m.items, *moved.pop(m.name, ()))) for m in modules[:-1]]
    return (*kept, replace(loose, items=tuple(moved[""]))) if "" in moved else tuple(kept)
