"""`Base`, `Hash` and `Bytes.to_string` against Python's modules. One run of one program takes all the inputs."""

import base64
import hashlib
import re
import zlib
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from support import zap

# SHA-256 pads differently on each side of 55, 63 and 119 bytes.
DATA = st.integers(0, 130).flatmap(lambda size: st.binary(min_size=size, max_size=size))
SHORT = st.binary(max_size=20)
ENCODED = st.one_of(SHORT.map(base64.b64encode), SHORT.map(base64.b16encode), SHORT.map(lambda b: b.hex().encode()))
SLIPS = st.sampled_from([b"", b"=", b"==", b" ", b"\n", b"A", b"f", b"-", b"_", "é".encode(), b"\xff"])
# The last group of canonical Base 64 has zeros in the bits that stand for no byte.
BASE64 = re.compile(r"([A-Za-z0-9+/]{4})*([A-Za-z0-9+/][AQgw]==|[A-Za-z0-9+/]{2}[AEIMQUYcgkosw048]=)?")


@st.composite
def damaged(draw):
    text = draw(ENCODED)
    at = len(text) - draw(st.integers(0, len(text)))
    return text[:at] + draw(SLIPS) + text[at + draw(st.integers(0, 1)) :]


def examples(strategy, count):
    found = []

    @seed(1)
    @settings(
        max_examples=count,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(strategy)
    def collect(example):
        found.append(example)

    collect()
    return found


def encoded(data):
    return f"{data.hex()} {base64.b64encode(data).decode()} {hashlib.sha256(data).hexdigest()} {zlib.crc32(data)}"


def decoded(data):
    try:
        text = data.decode()
    except UnicodeDecodeError:
        return "not text"
    from_16 = list(bytes.fromhex(text)) if re.fullmatch("([0-9a-fA-F]{2})*", text) else "error"
    return f"{from_16} {list(base64.b64decode(text)) if BASE64.fullmatch(text) else 'error'}"


@pytest.fixture(scope="module")
def cases():
    texts = examples(ENCODED, 100) + examples(damaged(), 300) + examples(SHORT, 50)
    found = [("encode", data, encoded(data)) for data in examples(DATA, 150)]
    return found + [("decode", text, decoded(text)) for text in texts]


@pytest.mark.parametrize("mode", ["--no-daemon", "--interpret"])
def test_they_agree_with_python(cases, mode):
    lines = [" ".join([operation, *map(str, data)]) for operation, data, _ in cases]
    done = zap("run", mode, Path(__file__).with_name("encodings.zap"), stdin="\n".join(lines))
    assert (done.returncode, done.stderr) == (0, "")
    assert list(zip(lines, done.stdout.splitlines(), strict=True)) == list(zip(lines, (case[2] for case in cases)))
