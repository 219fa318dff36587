"""Writes LLVM's debug metadata, and the types in it.

The unit claims to be Rust, because gdb then prints strings, tuples and variants with no script, and takes `pair.0`.
"""

from collections.abc import Iterable, Mapping
from typing import Final

from codegen.debug_info.description import WORD_BITS, Layout

LANGUAGE: Final = "DW_LANG_Rust"
_ENCODINGS: Final = {"i": "signed", "u": "unsigned", "f": "float", "B": "boolean"}


def quoted(text: str) -> str:
    data = text.encode("utf-8", "surrogateescape")
    return (
        '"' + "".join(chr(byte) if 32 <= byte < 127 and byte not in b'"\\' else f"\\{byte:02X}" for byte in data) + '"'
    )


class Metadata:
    def __init__(self, first_number: int, layouts: Mapping[str, Layout]) -> None:
        self._first_number = first_number
        self._layouts = layouts
        self._numbers: dict[str, str] = {}
        self._types: dict[str, str] = {}
        self.lines: list[str] = []

    def _add(self, text: str) -> str:
        reference = f"!{self._first_number + len(self.lines)}"
        self.lines.append(f"{reference} = {text}")
        return reference

    def _shared(self, text: str) -> str:
        if text not in self._numbers:
            self._numbers[text] = self._add(text)
        return self._numbers[text]

    def node(self, kind: str, **fields: str | int) -> str:
        return self._shared(_node_text(kind, fields))

    def distinct(self, kind: str, **fields: str | int) -> str:
        return self._add("distinct " + _node_text(kind, fields))

    def listed(self, elements: Iterable[str]) -> str:
        return self._shared("!{" + ", ".join(elements) + "}")

    def type(self, layout: str) -> str:
        if layout not in self._types:
            self._types[layout] = self._type(self._layouts[layout])
        return self._types[layout]

    def _type(self, layout: Layout) -> str:
        word = self._number("u64")
        match layout.kind:
            case "number":
                return self._number(layout.title)
            case "string":
                pointer = self.node("DIDerivedType", tag="DW_TAG_pointer_type", baseType=self._number("u8"), size=64)
                members = [self._member("data_ptr", pointer, 0), self._member("length", word, 1)]
                return self._composite("structure_type", "&str", layout, members)
            case "enumeration":
                values = [
                    self.node("DIEnumerator", name=quoted(label), value=n) for n, label in enumerate(layout.labels)
                ]
                return self._composite("enumeration_type", layout.title, layout, values, baseType=word)
            case "variants":
                tag = self.distinct("DIDerivedType", tag="DW_TAG_member", baseType=word, flags="DIFlagArtificial")
                members = [
                    self._member(self._layouts[part.layout].title, self.type(part.layout), 0, extraData=f"i64 {n}")
                    for n, part in enumerate(layout.parts)
                ]
                choice = self._composite("variant_part", "", layout, members, discriminator=tag)
                return self._composite("structure_type", layout.title, layout, [choice])
        members = [
            self._member(part.name or f"__{n}", self.type(part.layout), part.offset)
            for n, part in enumerate(layout.parts)
        ]
        return self._composite("structure_type", layout.title, layout, members)

    def _number(self, name: str) -> str:
        bits = 8 if name == "Bool" else WORD_BITS if name.endswith("size") else int(name[1:])
        return self.node("DIBasicType", name=quoted(name), size=bits, encoding=f"DW_ATE_{_ENCODINGS[name[0]]}")

    def _member(self, name: str, held: str, offset: int, **more: str) -> str:
        return self.node(
            "DIDerivedType", tag="DW_TAG_member", name=quoted(name), baseType=held, offset=offset * WORD_BITS, **more
        )

    def _composite(self, tag: str, name: str, layout: Layout, elements: list[str], **more: str) -> str:
        size, listed = layout.words * WORD_BITS, self.listed(elements)
        return self.node("DICompositeType", tag=f"DW_TAG_{tag}", name=quoted(name), size=size, elements=listed, **more)


def _node_text(kind: str, fields: Mapping[str, str | int]) -> str:
    return f"!{kind}({', '.join(f'{name}: {value}' for name, value in fields.items())})"
