"""Random edits to a model of a project, and the ways in which they reach the disk."""

import os
import random
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from support import ROOT


def _templates(name):
    _, *sections = re.split(r"^--- (.*)\n", Path(__file__).with_name(name).read_text(), flags=re.MULTILINE)
    return dict(zip(sections[::2], sections[1::2]))


TEMPLATES, PACKAGE_TEMPLATES = _templates("project.txt"), _templates("packages.txt")
SCRIPTS = [
    path
    for folder in (ROOT / "examples", ROOT / "tests/language")
    for path in sorted(folder.rglob("*.zap"))
    if not {"lib", "test"} & set(path.relative_to(folder).parts) and path.stat().st_size < 8000
]
MANIFESTS = [path for top in ("examples", "tests/language") for path in sorted((ROOT / top).rglob("zap.toml"))]
# A project is borrowed without the folders beside it, so it must not depend on one.
PROJECTS = [path.parent for path in MANIFESTS if path.parts[-3] != "deps" and '"../' not in path.read_text()]
FOLDERS = ("App", "App.Geo", "Kit", "Kit.Deep", "Tools")
MOST_PARTS = 5
STYLES = [("utf-8", "\n"), ("utf-8-sig", "\n"), ("utf-8", "\r\n"), ("utf-16", "\r\n")]


@dataclass(frozen=True)
class Source:
    template: str
    choices: dict = field(default_factory=dict)
    names: dict = field(default_factory=dict)  # What $SELF, $USED and $CALLED stand for.
    scribbles: tuple = ()  # Seeds of edits to the text itself.
    style: tuple = STYLES[0]


def text_of(source, parts):
    pieces = [piece.split("¦") for piece in re.split("[«»]", source.template)]
    text = "".join(options[source.choices.get(index, 0)].removeprefix("✗") for index, options in enumerate(pieces))
    for name, value in {**source.names, "PARTS": ", ".join(f"{part}.run(2)" for part in parts)}.items():
        text = text.replace(f"${name}", value)
    for seed in source.scribbles:
        text = _scribbled(text, random.Random(seed))
    return text


def _scribbled(text, rng):
    lines = text.splitlines(keepends=True) or ["\n"]
    at, other = rng.randrange(len(lines)), rng.randrange(len(lines))
    kind = rng.choice(["comment", "blank", "swap blocks", "word", "word", "word", "drop", "copy", "cut"])
    if kind == "swap blocks":
        blocks = text.split("\n\n")
        at = rng.randrange(len(blocks))
        blocks[at : at + 2] = reversed(blocks[at : at + 2])
        return "\n\n".join(blocks)
    if kind == "word":
        pattern = rng.choice([r"\b\d+\b", r"\bdefp?\b", r"\b(i64|f64|u8|String|Bool|Atom)\b", r":\w+", r"\b[a-z]\w*"])
        if found := list(re.finditer(pattern, text)):
            old = rng.choice(found)
            return text[: old.start()] + rng.choice(found)[0] + text[old.end() :]
    if kind == "cut":
        return text[: rng.randrange(len(text) + 1)]
    lines[at : at + (kind == "drop")] = {"comment": ["# A note.\n"], "blank": ["\n"], "copy": [lines[other]]}.get(
        kind, []
    )
    return "".join(lines)


def parts_of(model):
    return [source.names["SELF"] for source in model.values() if source.names]


def contents(model):
    parts = parts_of(model)
    return {
        file: text_of(source, parts).replace("\n", source.style[1]).encode(source.style[0])
        for file, source in model.items()
    }


def _path(module, top="lib", suffix="zap"):
    return f"{top}/{module.lower().replace('.', '/')}.{suffix}"


def _some(model, rng, wanted=lambda source: True):
    return rng.choice([file for file, source in model.items() if wanted(source)] or [None])


# Each edit takes a model, which maps paths to sources, and returns another, or None if it does not apply.


def choose(model, rng):
    weights = [source.template.count("«") for source in model.values()]
    [file] = rng.choices(list(model), weights)
    source = model[file]
    pieces = re.split("[«»]", source.template)
    index = rng.randrange(1, len(pieces), 2)
    options = pieces[index].split("¦")
    odds = [(0.25 if "✗" in option else 1) * (n != source.choices.get(index, 0)) for n, option in enumerate(options)]
    [chosen] = rng.choices(range(len(options)), odds)
    return model | {file: replace(source, choices=source.choices | {index: chosen})}


def scribble(model, rng):
    file = _some(model, rng)
    return model | {file: replace(model[file], scribbles=(*model[file].scribbles, rng.getrandbits(32)))}


def unscribble(model, rng):
    return {file: replace(source, scribbles=()) for file, source in model.items()}


def restyle(model, rng):
    file = _some(model, rng)
    return model | {file: replace(model[file], style=rng.choice(STYLES))}


def add_part(model, rng):
    parts = parts_of(model)
    if len(parts) < MOST_PARTS:
        module, others = f"{rng.choice(FOLDERS)}.Part{rng.randrange(1000)}", ["App.Base", *parts]
        names = {"SELF": module, "USED": rng.choice(others), "CALLED": rng.choice(others)}
        return model | {_path(module): Source(TEMPLATES["part"], names=names)}


def retarget(model, rng):
    if file := _some(model, rng, lambda source: source.names):
        names = {rng.choice(["USED", "CALLED"]): rng.choice(["App.Base", *parts_of(model)])}
        return model | {file: replace(model[file], names=model[file].names | names)}


def _renamed(model, renames, users_follow):
    result = {}
    for file, source in model.items():
        names = {k: renames.get(v, v) if users_follow or k == "SELF" else v for k, v in source.names.items()}
        moved = names and names["SELF"] != source.names["SELF"]
        result[_path(names["SELF"]) if moved else file] = replace(source, names=names)
    return result


def rename_part(model, rng):
    if parts := parts_of(model):
        renames = {rng.choice(parts): f"{rng.choice(FOLDERS)}.Part{rng.randrange(1000)}"}
        return _renamed(model, renames, rng.random() < 0.8)


def rename_folder(model, rng):
    old, new = rng.sample(FOLDERS, 2)
    renames = {part: new + part.removeprefix(old) for part in parts_of(model) if part.startswith(f"{old}.")}
    return _renamed(model, renames, rng.random() < 0.8)


def remove_part(model, rng):
    if file := _some(model, rng, lambda source: source.names):
        rest = {other: source for other, source in model.items() if other != file}
        return _renamed(rest, {model[file].names["SELF"]: "App.Base"}, rng.random() < 0.8)


def move_file(model, rng):
    """To `test/`, to the other suffix, or to a path that does not fit its module; a copy may stay behind."""
    if file := _some(model, rng, lambda source: source.names):
        module = model[file].names["SELF"]
        new = rng.choice([_path(module), _path(module, "test"), _path(module, suffix="zip"), _path("Stray")])
        kept = {other: source for other, source in model.items() if other != file or rng.random() < 0.2}
        return kept | {new: model[file]}


def toggle_file(model, rng):
    """Removes one of the fixed files or brings it back. `lib/math.zap` hides a standard module."""
    file = rng.choice([*(name for name in TEMPLATES if "/" in name), *["lib/math.zap"] * 5])
    rest = {other: source for other, source in model.items() if other != file}
    return rest if file in model else rest | {file: Source(TEMPLATES[file])}


def toggle_package_file(model, rng):
    file = rng.choice([name for name in PACKAGE_TEMPLATES if "/" in name and name != "lib/app.zap"])
    rest = {other: source for other, source in model.items() if other != file}
    return rest if file in model else rest | {file: Source(PACKAGE_TEMPLATES[file])}


def _borrowed(path):
    return Source(re.sub("[«¦»✗]", "?", path.read_text("utf-8", "replace")))


def other_script(model, rng):
    return {"main.zap": _borrowed(rng.choice(SCRIPTS))}


def other_project(model, rng):
    root = rng.choice(PROJECTS)
    paths = [root / "zap.toml", *sorted(root.glob("lib/**/*.zap")), *sorted(root.glob("test/**/*.zap"))]
    paths += sorted(root.glob("**/*.[ch]"))
    paths += [*sorted(root.glob("deps/*/zap.toml")), *sorted(root.glob("deps/*/lib/**/*.zap"))]
    return {str(path.relative_to(root)): _borrowed(path) for path in paths}


def first_project(model, rng):
    model = {file: Source(template) for file, template in TEMPLATES.items() if "." in file}
    return add_part(add_part(model, rng), rng)


def wide_project(model, rng):
    """With so many files that the daemon asks the kernel what has changed, and shares a cold build between cores."""
    text = "# " + "Padding. " * 40 + "\ndefmodule Pad.P{} do\nend\n"
    return first_project(model, rng) | {f"lib/pad/p{n}.zap": Source(text.format(n)) for n in range(320)}


def project_with_packages(model, rng):
    return {file: Source(template) for file, template in PACKAGE_TEMPLATES.items()}


def knotted_project(model, rng):
    model = {"zap.toml": Source('[project]\nname = "a"\n')}
    for module in "ABCD":
        model[_path(module)] = Source(re.sub("«.*?»|@", _with_each_module, TEMPLATES["knot"]), names={"SELF": module})
    return model


def _with_each_module(found):
    """Spells out `@`. A second one in the same option is the module after the first."""
    options = [
        option.replace("@", first, 1).replace("@", second)
        for option in found[0].strip("«»").split("¦")
        for first, second in (["AB", "BC", "CD", "DA"] if "@" in option else ["AB"])
    ]
    return f"«{'¦'.join(options)}»"


class Habit(NamedTuple):
    """A way of working: how it starts, its edits with their weights, and how soon it takes back what breaks."""

    start: Callable
    edits: dict
    mending: float


PROJECT_EDITS = {
    **{choose: 30, scribble: 4, unscribble: 3, restyle: 1, add_part: 2, retarget: 2},
    **{rename_part: 1, rename_folder: 1, remove_part: 1, move_file: 1, toggle_file: 1},
}
HABITS = [
    Habit(first_project, PROJECT_EDITS, 0.7),
    Habit(first_project, PROJECT_EDITS | {retarget: 12, add_part: 4}, 0.05),  # Mistakes and cycles pile up.
    Habit(other_script, {scribble: 12, unscribble: 1, restyle: 1, other_script: 2}, 0.7),
    Habit(other_project, {scribble: 20, unscribble: 2, restyle: 1, other_project: 1}, 0.5),
    Habit(knotted_project, {choose: 1}, 0.1),
    Habit(wide_project, PROJECT_EDITS | {rename_folder: 3, move_file: 3, toggle_file: 3}, 0.8),
    Habit(project_with_packages, {choose: 30, scribble: 3, unscribble: 3, restyle: 1, toggle_package_file: 3}, 0.6),
]


def save(root, before, after, rng):
    """Turns the files `before` into the files `after`, in one of the ways that people and their tools do."""
    if rng.random() < 0.04 and (root / "lib").exists():
        _swap_folder(root, after)
        before = {file: data for file, data in before.items() if not file.startswith("lib/")}
        before |= {file: data for file, data in after.items() if file.startswith("lib/")}
    gone = sorted(before.keys() - after.keys())
    for file, data in after.items():
        if before.get(file) != data:
            (root / file).parent.mkdir(parents=True, exist_ok=True)
            if file not in before and gone:
                (root / gone.pop()).rename(root / file)
            _write(root / file, data, rng)
    for file in gone:
        (root / file).unlink()
    for folder, _, _ in [entry for top in ("lib", "test", "deps") for entry in os.walk(root / top, topdown=False)]:
        if not os.listdir(folder):
            os.rmdir(folder)


def _write(path, data, rng):
    way = rng.choice(["in place", "by rename", "same mtime"])
    if way == "by rename":
        path.with_name(".saving").write_bytes(data)
        path.with_name(".saving").replace(path)
    else:
        before = path.stat() if path.exists() else None
        path.write_bytes(data)
        if before and way == "same mtime":
            os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def _swap_folder(root, files):
    (root / "next/lib").mkdir(parents=True)
    for file, data in files.items():
        if file.startswith("lib/"):
            (root / "next" / file).parent.mkdir(parents=True, exist_ok=True)
            (root / "next" / file).write_bytes(data)
    (root / "lib").rename(root / "next/old")
    (root / "next/lib").rename(root / "lib")
    shutil.rmtree(root / "next")
