"""What `@name(...)` does in the standard library, for macros and the interpreter. Each has a twin in Zig."""

import math
import operator
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from queries.primitives import binary, collections, inspect, numbers, ordering, strings, system
from queries.primitives.values import List, Map, Set, Value, make_list
from queries.primitives.versions import Versions


class Primitive(NamedTuple):
    function: Callable[..., Value]
    does_io: bool


_PURE: dict[str, Callable[..., Value]] = {
    "inspect": inspect.inspect,
    "compare": ordering.compare,
    "to_string": inspect.to_string,
    **{f"to_{name}": partial(numbers.convert, name) for name in numbers.CLASSES},
    "parse_i64": numbers.parse_integer,
    "parse_f64": numbers.parse_float,
    "float_abs": lambda number: type(number)(abs(number)),
    "format_float": lambda number, decimals: f"{number:.{max(decimals, 0)}f}",
    **{name: numbers.total(getattr(math, name)) for name in ("sqrt", "exp", "sin", "cos", "tan")},
    "log": numbers.total(lambda number: math.log(number) if number else -math.inf),
    "pow": numbers.power,
    "atan2": math.atan2,
    "floor": numbers.rounding(math.floor),
    "ceil": numbers.rounding(math.ceil),
    "round": numbers.rounding(numbers.nearest),
    "wrapping_add": numbers.wrapping(operator.add),
    "wrapping_sub": numbers.wrapping(operator.sub),
    "wrapping_mul": numbers.wrapping(operator.mul),
    "band": numbers.wrapping(operator.and_),
    "bor": numbers.wrapping(operator.or_),
    "bxor": numbers.wrapping(operator.xor),
    "bnot": numbers.wrapping(operator.invert),
    "bsl": numbers.wrapping(lambda number, bits: number << numbers.shift_count(bits)),
    "bsr": numbers.wrapping(lambda number, bits: number >> numbers.shift_count(bits)),
    "string_length": len,
    "string_byte_size": strings.byte_size,
    "string_contains": operator.contains,
    "string_starts_with": str.startswith,
    "string_after_prefix": str.removeprefix,
    "string_ends_with": str.endswith,
    "string_trim": lambda text: text.strip(strings.WHITE_SPACE),
    "string_upcase": strings.upcase,
    "string_downcase": strings.downcase,
    "string_slice": lambda text, start, count: text[max(start, 0) : max(start, 0) + max(count, 0)],
    "string_byte_at": strings.byte_at,
    "string_between": lambda text, start, stop: strings.encoded(text)[start:stop].decode(),
    "string_find": lambda text, part, start: strings.encoded(text).find(part.encode(), start),
    "string_words": strings.words,
    "string_split": strings.split,
    "string_join": lambda pieces, separator: separator.join(pieces),
    "string_to_charlist": lambda text: make_list(map(ord, text)),
    "string_from_charlist": strings.from_charlist,
    "string_to_bytes": lambda text: make_list(map(numbers.CLASSES["u8"], text.encode())),
    "string_from_bytes": strings.from_bytes,
    "bytes_size": len,
    "bytes_at": binary.at,
    "bytes_slice": binary.clamped_slice,
    "bytes_append": operator.add,
    "bytes_from_string": str.encode,
    "bytes_to_string": strings.from_bytes,
    "bytes_from_list": bytes,
    "bytes_to_list": lambda data: make_list(map(numbers.CLASSES["u8"], data)),
    "bytes_reserve": lambda data, _extra: data,
    "bytes_push_big": partial(binary.push_number, False),
    "bytes_push_little": partial(binary.push_number, True),
    "bytes_push_bits": binary.push_bits,
    "bytes_check_size": binary.check_size,
    "bytes_has": lambda data, offset, count: 0 <= count <= len(data) - offset,
    "bytes_read_big": partial(binary.read_number, False),
    "bytes_read_little": partial(binary.read_number, True),
    "bytes_read_bits": binary.read_bits,
    "bytes_encode16": bytes.hex,
    "bytes_decode16": binary.decode16,
    "bytes_encode64": binary.encode64,
    "bytes_decode64": binary.decode64,
    "bytes_sha256": binary.sha256,
    "bytes_crc32": binary.crc32,
    "builder_push": lambda builder, element: (List(element, builder[0]), builder[1]),  # Here it is kept in reverse.
    "builder_finish": lambda builder: make_list(reversed(list(builder[0]))),
    "box": lambda value: value,
    "unbox": lambda value: value,
    "map_new": lambda: Map(Versions({})),
    "map_size": collections.size,
    "map_put": collections.map_put,
    "map_fetch": collections.map_fetch,
    "map_has_key": collections.contains,
    "map_delete": collections.delete,
    "map_to_list": make_list,
    "set_new": lambda: Set(Versions({})),
    "set_size": collections.size,
    "set_put": collections.set_put,
    "set_member": collections.contains,
    "set_delete": collections.delete,
    "set_to_list": make_list,
    "vector_new": collections.make_vector,
    "vector_size": collections.vector_size,
    "vector_get": collections.vector_get,
    "vector_set": collections.vector_set,
    "vector_push": collections.vector_push,
    "vector_concat": collections.vector_concat,
    "vector_slice": collections.vector_slice,
    "vector_to_list": make_list,
}
_IO: dict[str, Callable[..., Value]] = {
    "write": system.write,
    "write_error": system.write_error,
    "read_line": system.read_line,
    "read_all": system.read_all,
    "read_file": system.read_file,
    "write_file": partial(system.write_file, "wb"),
    "append_file": partial(system.write_file, "ab"),
    "file_exists": system.file_exists,
    "argv": system.argv,
    "get_env": system.get_env,
    "exit_with_failure": system.exit_with_failure,
    "halt": system.halt,
    "monotonic_ns": time.monotonic_ns,
}
PRIMITIVES = {name: Primitive(function, name in _IO) for name, function in (_PURE | _IO).items()}
