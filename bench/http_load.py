"""Loads examples/service, and the same service on Go's net/http: python bench/http_load.py [SECONDS].

It needs `go` and Linux. The servers and the client use only the loopback address, and share this machine's cores.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tools import BIN, go, output_of

HERE = Path(__file__).parent
CONNECTIONS = 100


def resident_megabytes(pid: int) -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) * 1024 / 1e6


def processor_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def load(name: str, binary: Path, client: Path, seconds: int) -> None:
    with subprocess.Popen([binary, "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            port = server.stdout.readline().split()[-1]
            with subprocess.Popen([client, port, str(CONNECTIONS), str(seconds)], stdout=subprocess.PIPE) as clients:
                sizes = []
                for _ in range(5):
                    time.sleep(seconds / 5)
                    sizes.append(f"{resident_megabytes(server.pid):.1f}")
                right, wrong = map(int, clients.communicate()[0].split())
            microseconds = processor_seconds(server.pid) / max(right, 1) * 1e6
        finally:
            server.kill()
    print(f"| {name} | {right / seconds:,.0f} | {microseconds:.1f} µs | {wrong} | {', '.join(sizes)} |", flush=True)
    if wrong:
        sys.exit(f"{name} lost a request, or answered it wrongly.")


def main(seconds: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        project = shutil.copytree(HERE.parent / "examples/service", folder / "service")
        output_of(BIN / "zap", "build", "--no-daemon", "--release", "-o", folder / "zap_service", folder=project)
        for name in ("service", "load"):
            output_of(go(), "build", "-o", f"go_{name}", HERE / f"parallel/{name}.go", folder=folder)
        print("| Server | Requests a second | Processor time for each | Lost | MB after each fifth of the run |")
        print("|---" * 5 + "|")
        load("Zap", folder / "zap_service", folder / "go_load", seconds)
        load("Go's net/http", folder / "go_service", folder / "go_load", seconds)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
