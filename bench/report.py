"""The edit-loop benchmark's medians as Markdown tables and as an SVG chart."""

from typing import Any

# By "SHAPE MODULES", then by case, then by tool. "script" holds the times of `zap run` on a script.
Results = dict[str, dict[str, Any]]
CASES = {
    "cold": "Cold",
    "no-op": "No-op",
    "body": "Body edit",
    "comment": "Comment",
    "signature": "Signature edit",
    "shared": "Edit to what all use",
    "macro": "Macro edit",
    "watch": "Save to binary, watching",
    "idle": "Body edit after idling",
    "restart": "Restart",
    "restart-edit": "Restart and body edit",
    "branch": "Back to a branch",
    "checkout": "Fresh checkout, from the folder",
    "server": "Fresh checkout, from a server",
}
MEMORY = {"memory": "Daemon's memory", "idle-memory": "Daemon's memory, once idle"}
SHARING_CASES = ("branch", "checkout", "server")
COLUMNS = ("zap build", "go build", "cargo build", "zap check", "dmypy run")
RATIOS = (("zap build", "go build"), ("zap build", "cargo build"), ("zap check", "dmypy run"))


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 0.9995 else f"{seconds:.1f} s"


def _table(title: str, measured: dict[str, Any]) -> str:
    columns = [tool for tool in COLUMNS if tool in measured["cold"]]
    ratios = [pair for pair in RATIOS if set(pair) <= set(columns)]
    rows = [["Case", *(f"`{tool}`" for tool in columns), *(f"{a.split()[1]} / {b.split()[0]}" for a, b in ratios)]]
    rows.append(["---", *["---:"] * (len(rows[0]) - 1)])
    for case, label in CASES.items():
        if times := measured.get(case):
            cells = [duration(times[tool]) if tool in times else "" for tool in columns]
            rows.append(
                [label, *cells, *(f"{times[a] / times[b]:.2f}" if {a, b} <= times.keys() else "" for a, b in ratios)]
            )
    for row, label in MEMORY.items():
        if sizes := measured.get(row):
            cells = [f"{sizes[tool]:,.0f} MB" if tool in sizes else "" for tool in columns]
            rows.append([label, *cells, *[""] * len(ratios)])
    shape, modules = title.split()
    heading = f"### {int(modules):,} {shape} modules, {measured['lines']:,} lines of Zap\n\n"
    return heading + "".join(f"| {' | '.join(row)} |\n" for row in rows) + _over_cold(measured)


def _over_cold(measured: dict[str, Any]) -> str:
    shares = [
        f"{measured[case]['zap build'] / measured['cold']['zap build']:.2f} from {source}"
        for case, source in (("checkout", "the folder"), ("server", "a server"))
        if "zap build" in measured.get(case, ())
    ]
    return f"\nA fresh checkout's build over a cold one: {' and '.join(shares)}.\n" if shares else ""


def tables(results: Results) -> str:
    titles = [title for title in results if title != "script"]
    titles.sort(key=lambda title: (title != "plain 500", "plain" not in title, int(title.split()[1])))
    parts = [_table(title, results[title]) for title in titles]
    if script := results.get("script"):
        parts.append(
            "### `zap run hello.zap`\n\n| A new script, with no daemon | Unchanged | Edited |\n|---:|---:|---:|\n"
            f"| {' | '.join(duration(script[case]) for case in ('new', 'unchanged', 'edited'))} |\n"
        )
    return "\n".join(parts)


def chart(measured: dict[str, Any]) -> str:
    """One panel of bars for each question, each on a linear scale of its own."""
    builders, checkers = COLUMNS[:3], COLUMNS[3:]
    panels = [
        ("Body edit to binary", "body", builders),
        ("Body edit to diagnostics", "body", checkers),
        ("No-op build", "no-op", builders),
        ("Cold build", "cold", builders),
    ]
    shapes = []
    for index, (title, case, tools) in enumerate(panels):
        left, top = 20 + index % 2 * 400, 30 + index // 2 * 120
        times = {tool: measured[case][tool] for tool in tools if tool in measured.get(case, ())}
        shapes.append(f'<text x="{left}" y="{top}" font-weight="bold">{title}</text>')
        for row, (tool, seconds) in enumerate(times.items()):
            y, width = top + 12 + row * 26, 220 * seconds / max(times.values())
            colour = "#d97706" if tool.startswith("zap") else "#94a3b8"
            shapes += [
                f'<text x="{left}" y="{y + 14}">{tool}</text>',
                f'<rect x="{left + 90}" y="{y}" width="{width:.1f}" height="18" fill="{colour}"/>',
                f'<text x="{left + 96 + width:.1f}" y="{y + 14}">{duration(seconds)}</text>',
            ]
    note = f"500 modules, {measured['lines']:,} lines as Zap. Medians of whole commands; shorter is better."
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 820 280" font-family="sans-serif" font-size="14">\n'
        '<rect width="820" height="280" rx="6" fill="white"/>\n'
        + "".join(f"{shape}\n" for shape in shapes)
        + f'<text x="20" y="264" font-size="12" fill="#475569">{note}</text>\n</svg>\n'
    )
