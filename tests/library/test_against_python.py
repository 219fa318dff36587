"""The library's formats agree with Python's modules, and their parsers neither panic, leak nor hang on any text."""

import csv
import io
import json
import os
import posixpath
import re
import select
import subprocess
from datetime import UTC, date, datetime, timedelta, timezone
from pathlib import Path, PurePosixPath

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

SOURCE = Path(__file__).with_name("driver.zap")
EXAMPLES = int(os.environ.get("ZAP_EXAMPLES", "150"))
seeded = settings(
    max_examples=EXAMPLES, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
I64 = st.integers(-(2**63), 2**63 - 1)


class Refused(Exception):
    pass


@pytest.fixture(scope="module")
def ask(binary):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(binary, env={**os.environ, "ZAP_LEAK_CHECK": "1"}, **pipes) as driver:

        def ask(*request):
            driver.stdin.write(json.dumps(list(map(str, request))).encode() + b"\n")
            driver.stdin.flush()
            if not select.select([driver.stdout], [], [], 120)[0]:
                driver.kill()
            answer = json.loads(driver.stdout.readline() or pytest.fail(f"{request}: {driver.stderr.read()}"))
            if isinstance(answer, dict):
                raise Refused(answer["error"])
            return answer[0]

        yield ask
        assert (driver.communicate(timeout=60), driver.returncode) == ((b"", b""), 0)


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except (Refused, ValueError, OverflowError):
        return None


def spliced(texts, pieces):
    """Valid texts, with a few pieces put in place of a few characters."""
    return st.builds(
        lambda text, at, cut, new: text[: at % (len(text) + 1)] + "".join(new) + text[at % (len(text) + 1) + cut :],
        *(texts, st.integers(0, 200), st.integers(0, 2), st.lists(st.sampled_from(pieces), max_size=2)),
    )


def json_values(*scalars):
    return st.recursive(
        st.one_of(st.none(), st.booleans(), I64, st.text(), *scalars),
        lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=3), inner, max_size=4),
        max_leaves=10,
    )


ANY_JSON = json_values(st.floats(allow_nan=False, allow_infinity=False))


@seeded
@given(json_values(), st.booleans(), st.sampled_from([None, 0, "\t"]))
def test_json_is_written_as_python_writes_it(ask, value, as_ascii, indent):
    options = {"sort_keys": True, "ensure_ascii": False}
    expected = [value, json.dumps(value, separators=(",", ":"), **options), json.dumps(value, indent=2, **options)]
    assert ask("json", json.dumps(value, ensure_ascii=as_ascii, indent=indent)) == expected


def strict_json(text):
    def integer(digits):
        return int(digits) if -(2**63) <= int(digits) < 2**63 else float(digits)

    def finite(digits):
        return json.loads(json.dumps(float(digits), allow_nan=False))

    value = json.loads(text, parse_int=integer, parse_float=finite, parse_constant=int)
    return json.dumps(value, ensure_ascii=False, sort_keys=True).encode()


@seeded
@given(spliced(ANY_JSON.map(json.dumps), [*'"\\[]{},:-+.eE09 \né', "\\u", "\\ud83d", "null", "9" * 19, "e999"]))
def test_json_accepts_just_what_python_does(ask, text):
    found = outcome(ask, "json", text)
    assert (found and strict_json(found[1])) == outcome(strict_json, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1,\r\n é]", 'line 2, column 2: expected a value, found "é"'),
        ('\ufeff{"a" 1}', 'line 1, column 6: expected `:`, found "1"'),
        ('"ab', "line 1, column 4: expected the rest of a string, but the text ends"),
        ('"\\ud800x"', "line 1, column 2: this is half of a surrogate pair, which is no character"),
        ("[" * 100_000, "line 1, column 1001: arrays and objects are nested more than 1000 deep"),
    ],
    ids=["value", "colon", "end", "surrogate", "depth"],
)
def test_a_json_error_has_its_place(ask, text, message):
    with pytest.raises(Refused, match=re.escape(message)):
        ask("json", text)


ROWS = st.lists(st.lists(st.text('ab,;"\r\n é', max_size=4), min_size=1, max_size=4), max_size=4)


def python_csv(rows, **options):
    out = io.StringIO()
    csv.writer(out, **options).writerows(rows)
    return out.getvalue()


@seeded
@given(ROWS, st.sampled_from(",;é"), st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
def test_csv_reads_and_writes_as_python_does(ask, rows, separator, quoting):
    assert ask("csv", python_csv(rows, delimiter=separator, quoting=quoting), separator) == rows
    expected = "".join(python_csv([row], delimiter=separator).removesuffix("\r\n") + "\n" for row in rows)
    assert ask("csv_encode", json.dumps(rows), separator) == expected


@seeded
@given(spliced(ROWS.map(python_csv), [*',"\r\né']))
def test_csv_that_is_accepted_means_what_it_does_to_python(ask, text):
    try:
        found = ask("csv", text, ",")
    except Refused as error:
        assert re.match(r"line \d+, column \d+: .*quote", str(error))
    else:
        assert found == [row for row in csv.reader(io.StringIO(text, newline=""), strict=True) if row]


@seeded
@given(ROWS, st.sampled_from(["aa", "ab,", "; "]))
def test_csv_with_a_long_separator_is_read_back(ask, rows, separator):
    assert ask("csv", ask("csv_encode", json.dumps(rows), separator), separator) == rows


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("form", ["a,b|1,2|", "\ufeffa,b|1,2", '|"a",b||1,2|||'])
def test_csv_as_it_is_saved(ask, form, end):
    assert ask("csv", form.replace("|", end), ",") == [["a", "b"], ["1", "2"]]


ATOMS = [*"abAé. ", r"\d", r"\w", r"\W", r"\s", "[ab]", "[^a]", "[a-é]", r"[^\d\s]", r"\.", r"\x61", r"\n"]
COUNTS = ["", "", "*", "+", "?", "*?", "+?", "??", "{2}", "{1,2}", "{0,2}?", "{2,}"]


def larger_patterns(inner):
    # Python repeats a group that matched nothing in its own way, so each repeated group here takes a character.
    repeated = st.builds(
        "({}{}{}){}".format, *map(st.sampled_from, (["", "?:"], ATOMS)), inner, st.sampled_from(COUNTS)
    )
    return st.one_of(st.builds("{}{}".format, inner, inner), st.builds("({}|{})".format, inner, inner), repeated)


SMALL_PATTERNS = st.builds("{}{}".format, st.sampled_from(ATOMS), st.sampled_from(COUNTS))
PATTERNS = st.recursive(SMALL_PATTERNS | st.sampled_from(["", "^", r"\b", "(?m:$)"]), larger_patterns, max_leaves=6)
SUBJECTS = st.text("aabbA1é .\n", max_size=10)


@seeded
@given(st.sampled_from(["", "(?i)", "(?m)", "(?s)"]), PATTERNS, SUBJECTS)
def test_regex_finds_what_python_finds(ask, flags, source, text):
    regex = re.compile(flags + source, re.ASCII)
    found = list(regex.finditer(text))
    groups = [[each[0], *each.groups("")] for each in found]
    pieces = regex.split(text)[:: regex.groups + 1]
    expected = [bool(found), next(iter(groups), None), groups, pieces, regex.sub(r"<\g<0>>", text)]
    assert ask("regex", flags + source, text) == expected


@seeded
@given(spliced(PATTERNS, [*"()[]{}|*+?\\^$-,:é0", "(?", "(?P<", "\\x{", "[:", ":]", "\\Q", "{999}"]), SUBJECTS)
def test_any_pattern_compiles_or_is_refused_with_its_place(ask, source, text):
    try:
        matches, first, every, pieces, _ = ask("regex", source, text)
    except Refused as error:
        assert re.match(r"at character \d+ of the pattern: |the pattern is too large", str(error))
    else:
        assert (matches, first) == (bool(every), next(iter(every), None))
        assert "".join(piece + groups[0] for piece, groups in zip(pieces, [*every, [""]], strict=True)) == text


@seeded
@given(st.text())
def test_an_escaped_text_matches_itself(ask, text):
    assert ask("escape", text) == [text]


@pytest.mark.parametrize(
    ("source", "text", "expected"),
    [
        (r"[[:^alpha:][:upper:]]+", "abC1d", ["C1"]),
        (r"\Qa.\E+", "a..", ["a.."]),
        (r"(?i)é[^à]", "ÉÀéb", ["éb"]),
        (r"(?U)a+(?-U:b+)", "aabb", ["aabb"]),
        (r"(?:(?i)a)a", "AAAa", ["Aa"]),
        (r"[]a-]+\101\x{e9}", "]-aAé", ["]-aAé"]),
        (r"a{,2}|x{", "a{,2}", ["a{,2}"]),
        (r"a$", "a\n", None),
        (r"(?<year>\d+)\z", "1 22", ["22", "22"]),
        (r"(a*)*", "b", ["", ""]),
        (r"(|a)*", "aa", ["", ""]),
        (r"(a*)*b", "a" * 50_000, None),
        (r"(?:a?){100}a{100}", "a" * 100, ["a" * 100]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_regex_syntax_that_python_lacks_and_patterns_that_it_cannot_finish(ask, source, text, expected):
    assert ask("regex", source, text)[1] == expected


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("(" * 50_000, "at character 1001 of the pattern: groups are nested more than 1000 deep"),
        ("a" * 200_000, "the pattern is too large"),
        ("(" * 9 + "a" + "){1000}" * 9, "the pattern is too large"),
        ("a{1001}", "at character 2 of the pattern: the counts of a repetition"),
        ("a**", "at character 3 of the pattern: there is nothing here to repeat"),
        (r"é\pL", r"at character 2 of the pattern: `\p` is not supported"),
    ],
    ids=["depth", "length", "product", "count", "twice", "unicode class"],
)
def test_a_pattern_past_a_limit_is_refused(ask, source, message):
    with pytest.raises(Refused, match=re.escape(message)):
        ask("regex", source, "")


@seeded
@given(st.dates(), st.dates())
def test_dates_count_as_pythons_do(ask, first, second):
    days = (second - first).days
    expected = [second.isoformat(), days, second.isoweekday(), second.timetuple().tm_yday, first < second]
    assert ask("date", first, days) == expected


@seeded
@given(spliced(st.dates().map(str), [*"0123-+ é"]))
def test_only_a_real_date_is_read(ask, text):
    is_date = re.fullmatch(r"\d{4}-\d\d-\d\d", text) and outcome(date.fromisoformat, text)
    assert (outcome(ask, "date", text, 0) or [None])[0] == (text if is_date else None)


def python_time(text):
    if not re.fullmatch(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d([.,]\d+)?(Z|[-+]\d\d(:?[0-5]\d)?)", text):
        return None
    time = datetime.fromisoformat(text).astimezone(UTC).replace(microsecond=0)
    return [time.isoformat().replace("+00:00", "Z"), int(time.timestamp()), True]


ZONES = st.integers(-1439, 1439).map(lambda minutes: timezone(timedelta(minutes=minutes)))
TIMES = st.datetimes(timezones=ZONES).map(datetime.isoformat)


@seeded
@given(TIMES | spliced(TIMES, [*"0369-+:.,TZ é"]))
def test_times_are_read_as_python_reads_them(ask, text):
    assert outcome(ask, "time", text) == outcome(python_time, text)


PARTS = st.lists(st.sampled_from(["a", "é.x", "b.tar.gz", ".rc", "c.", "..", "."]), min_size=1, max_size=4).map(
    "/".join
)


@seeded
@given(st.sampled_from(["", "/"]), PARTS)
def test_a_path_comes_apart_as_in_python(ask, root, parts):
    path = root + parts
    *found, split = ask("path", path)
    assert found == [posixpath.dirname(path) or ".", posixpath.basename(path), *posixpath.splitext(path)]
    assert posixpath.join(*split) == path


@seeded
@given(PARTS, PARTS)
def test_paths_combine_as_in_python(ask, path, parts):
    base = posixpath.normpath("/" + parts)
    whole = PurePosixPath(posixpath.normpath(posixpath.join(base, path)))
    relative = whole.relative_to(base) if whole.is_relative_to(base) else whole
    assert ask("paths", path, base) == [posixpath.join(base, path), str(whole), str(relative)]


EDGES = st.integers(-2, 2).flatmap(lambda by: st.sampled_from([str(2**63 + by), str(by - 2**63)]))


@seeded
@given(st.tuples(st.text("+-019afZ", max_size=16), st.integers(2, 36)) | st.tuples(EDGES, st.just(10)))
def test_integers_are_read_as_python_reads_them(ask, written):
    expected, found = outcome(int, *written), outcome(ask, "integer", *written)
    if expected is None or not -(2**63) <= expected < 2**63:
        assert found is None
    else:
        assert found[0] == int(found[1], written[1]) == expected


def test_random_is_splitmix64(ask):
    """These are the reference implementation's first numbers for the seed 1234567."""
    reference = [6457827717110365317, 3203168211198807973, 9817491932198370423, 4593380528125082431]
    assert ask("random", 1234567, -(2**63), 2**63 - 1, 1) == [number - 2**63 for number in reference]


@seeded
@given(I64, I64, I64, st.integers(1, 2**63 - 1))
def test_a_random_integer_is_in_its_range(ask, seed, first, last, size):
    step = size if first <= last else -size
    allowed = range(first, last + step // size, step)
    assert all(number in allowed for number in ask("random", seed, first, last, step))
