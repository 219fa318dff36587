"""Native maps and vectors against Python's dict and list. Every version is read after all have been made."""

from pathlib import Path
from random import Random

import pytest
from support import zap


@pytest.mark.parametrize("seed", range(3))
def test_every_version_equals_its_model(seed):
    random, versions, lines = Random(seed), [({}, [])], []
    while len(lines) < 400:
        source = random.randrange(max(0, len(versions) - 12), len(versions))
        table, row = dict(versions[source][0]), list(versions[source][1])
        operation = random.choice(["grow", "grow", "cut", "set", "join"])
        a, b = random.randrange(len(row) + 1), random.choice([1, 5, 40, 700, 3000])
        if operation == "grow" and len(row) < 5000:
            table.update((n, n + b) for n in range(a, a + b))
            row += range(a, a + b)
        elif operation == "cut":
            table, row = {k: v for k, v in table.items() if not a <= k < a + b}, row[a : a + b]
        elif operation == "set" and a < len(row):
            table[a] = row[a] = b
        elif operation == "join" and len(row) < 5000:
            a = random.randrange(len(versions))
            table, row = table | versions[a][0], row + versions[a][1]
        else:
            continue
        lines.append(f"{operation} {source} {a} {b}")
        versions.append((table, row))
    done = zap("run", "--no-daemon", Path(__file__).with_name("operations.zap"), stdin="\n".join(lines))
    assert (done.returncode, done.stderr) == (0, "")
    wanted = [listing for table, row in versions for listing in ([table[k] for k in sorted(table)], row)]
    assert [list(map(int, line.split())) for line in done.stdout.splitlines()] == wanted
