"""The properties that hold in Table 1, at 3 × 3: fairprover, the plain encoding and CrossHair."""

import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.measure import measure, table
from search import check
from search.suites.paper import TABLE_1

CELLS = [(domain, mechanism, name) for (domain, mechanism), names in TABLE_1.items() for name in names.split()]
REPEATS = 3


def ours(cell, **options):
    domain, mechanism, name = cell
    times = []
    for _ in range(REPEATS):  # each runs in a new process, and remembers nothing of the last
        started = time.perf_counter()
        result = check(mechanism, name, domain=domain, engine="z3", agents=3, items=3, **options)
        times.append(time.perf_counter() - started)
        assert result.verdict in ("proved", "undefined"), result
    return statistics.median(times)


def plain(cell, cutoff):
    verdict, _, seconds = measure("benchmarks.plain", *cell, cutoff=cutoff + 0.2).output.partition(" ")
    assert verdict != "refuted", cell
    return float(seconds) if verdict == "proved" else None


def crosshair(cell, cutoff):
    limits = ["--per_condition_timeout", 2 * cutoff, "--per_path_timeout", cutoff, "--report_all"]
    run = measure(
        "crosshair", "check", "benchmarks.contract.claim", *limits, cutoff=cutoff, environment={"CLAIM": " ".join(cell)}
    )
    assert "error:" not in run.output, run.output
    return run.seconds if "Confirmed over all paths" in run.output else None


def report(cutoff):
    def rivals(cell):
        print(*cell, file=sys.stderr)
        return plain(cell, cutoff), crosshair(cell, cutoff)

    def shown(seconds):
        return "no answer" if seconds is None else f"{seconds:.3f}" if seconds < 1 else f"{seconds:.1f}"

    own = [(ours(cell), ours(cell, any_items=False)) for cell in CELLS]
    with ThreadPoolExecutor(2) as threads:
        rows = [(*mine, *theirs) for mine, theirs in zip(own, threads.map(rivals, CELLS))]
    hard = [row for row in rows if (row[2] or cutoff) > 1]
    easy = [max(row[:2]) - row[2] for row in rows if row not in hard]
    speedups = [statistics.geometric_mean((row[2] or cutoff) / row[column] for row in hard) for column in (0, 1)]
    summary = [
        [
            f"The {len(hard)} cells of Table 1 on which the plain encoding needs over 1 s: geometric mean",
            f"{speedups[0]:,.0f} × faster",
            "",
        ],
        ["The same with `--no-any-items`", f"{speedups[1]:,.0f} × faster", ""],
        [
            f"The other {len(easy)} cells: the most by which fairprover is slower",
            f"{max(easy, default=0):.2f} s",
            "",
        ],
    ]
    header = ["Domain", "Mechanism", "Property", "fairprover", "`--no-any-items`", "Plain Z3", "CrossHair"]
    return summary, table(header, [[*cell, *map(shown, row)] for cell, row in zip(CELLS, rows)])
