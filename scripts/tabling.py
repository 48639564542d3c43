#!/usr/bin/env python3
"""Times ordelf's tabled search beside Twelf's, and on rings. Prints two Markdown tables.

Each round runs every program once. Figures are medians of whole processes. The exit code is 1 if
ordelf is not ten times as fast on each example that takes Twelf over half a second, or if the time
for one derivation step on a ring grows by more than half from the smallest ring to the largest.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmark import Cost, Job, Row, cells, execute, measure, ordelf, run_ordelf, twelf

# Twelf does not finish the other two, `poly` and `ccc`.
EXAMPLES = [
    "cr/tab",
    "mini-ml/tab",
    "parsing/arithml",
    "parsing/foll",
    "parsing/tab",
    "refine/tab",
    "seqCalc/foc",
    "seqCalc/tab",
    "seqCalc/tab-at",
    "seqCalc/tab-fol",
    "subtype/tab",
    "subtype1/tab",
    "tests/tab",
]
LEAST_SPEEDUP = 10
LONG_SECONDS = 0.5
RINGS = [100, 200, 400]
MOST_SLOWDOWN = 1.5


def run_twelf(server: str, path: Path) -> Cost:
    # The sequent calculi end only with strengthening. It would slow the others down.
    strengthen = "true" if path.parent.name == "seqCalc" else "false"
    cost, _, output = execute(
        [server], f"set chatter 0\nset Table.strengthen {strengthen}\nmake {path}\n"
    )
    if "%% ABORT %%" in output or not output.rstrip().endswith("%% OK %%"):
        sys.exit(f"Twelf does not accept {path}:\n{output[-2000:]}")
    return cost


def ring(nodes: int) -> str:
    """Asks for all paths in a cycle. Each is found by one derivation step, and extended by one."""
    lines = [
        "node : type.  edge : node -> node -> type.  path : node -> node -> type.",
        "%tabled path.",
        "direct : path X Y <- edge X Y.",
        "longer : path X Z <- path X Y <- edge Y Z.",
        *(f"n{at} : node." for at in range(nodes)),
        *(f"e{at} : edge n{at} n{(at + 1) % nodes}." for at in range(nodes)),
        f"%querytabled {nodes * nodes} * path X Y.",
    ]
    return "\n".join(lines)


def compare_examples(server: str, binary: str, folder: Path, rounds: int) -> bool:
    def run(job: Job) -> Cost:
        path = folder.resolve() / f"{job.source}.cfg"
        return run_twelf(server, path) if job.program == "twelf" else run_ordelf(binary, job, path)

    pairs = [(ordelf(name), *twelf(name)) for name in EXAMPLES]
    costs = measure([job for pair in pairs for job in pair], rounds, run)
    print("| example | ordelf | Twelf | ratio | target |")
    print("|---|--:|--:|---|---|")
    is_met = True
    for ours, theirs in pairs:
        row = Row(ours, (theirs,), least_speedup=LEAST_SPEEDUP)
        name, time, _, _, other, _, ratio, target = cells(row, costs)
        is_long = costs[theirs].seconds > LONG_SECONDS
        is_met &= not is_long or costs[theirs].seconds >= LEAST_SPEEDUP * costs[ours].seconds
        print(f"| {name} | {time} | {other} | {ratio} | {target if is_long else ''} |")
    return is_met


def compare_rings(binary: str, rounds: int) -> bool:
    jobs = [ordelf(f"ring-{nodes}.elf") for nodes in RINGS]
    with tempfile.TemporaryDirectory() as scratch:
        for nodes, job in zip(RINGS, jobs, strict=True):
            Path(scratch, job.source).write_text(ring(nodes))
        costs = measure(
            jobs, rounds, lambda job: run_ordelf(binary, job, Path(scratch, job.source))
        )
    print("| nodes | derivation steps | time | for each step | memory |")
    print("|--:|--:|--:|--:|--:|")
    each = []
    for nodes, job in zip(RINGS, jobs, strict=True):
        steps, cost = nodes * nodes, costs[job]
        each.append(cost.seconds / steps)
        print(
            f"| {nodes} | {steps:,} | {cost.seconds:.2f} s | {each[-1] * 1e6:.1f} µs | {cost.megabytes:.0f} MB |"
        )
    return each[-1] <= MOST_SLOWDOWN * each[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("twelf", help="Twelf's server")
    parser.add_argument("ordelf", help="a release build of ordelf")
    parser.add_argument("examples", type=Path, help="Twelf's folder examples/tabled")
    parser.add_argument("--rounds", type=int, default=5, help="default: 5")
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error("there must be at least one round")
    is_fast = compare_examples(args.twelf, args.ordelf, args.examples, args.rounds)
    print()
    is_linear = compare_rings(args.ordelf, args.rounds)
    return int(not (is_fast and is_linear))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except OSError as error:
        sys.exit(f"tabling: {error}")
