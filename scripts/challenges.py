#!/usr/bin/env python3
"""Times `check --challenge` beside a plain check of the same solutions, as a Markdown table.

Each round runs every command once. Figures are medians of whole processes. A run that does not
exit with 0 stops the benchmark.
"""

import argparse
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

TYPE_SAFETY = Path(__file__).resolve().parent.parent / "testdata/type-safety"
SOLUTIONS = 100
PROOF = re.compile(r"^(\S+ : .*?\bpf\b.*?) = .*$")


@dataclass(frozen=True)
class Row:
    label: str
    challenge: str
    solutions: list[str]
    most_ratio: float


def exercise(theorem: str) -> Row:
    """The proof of type safety without one theorem's clauses. No two solutions share those."""
    names = (TYPE_SAFETY / "sources.cfg").read_text().splitlines()[1:]
    whole = "".join((TYPE_SAFETY / name).read_text() for name in names)
    clause = re.compile(rf"^\S+( : {theorem} [^.]*\.)", re.MULTILINE)
    solutions = [clause.sub(rf"case-{number}\1", whole) for number in range(SOLUTIONS)]
    label = f"{SOLUTIONS} solutions of `{theorem}` in `type-safety`"
    return Row(label, clause.sub("", whole), solutions, 1)


def appel(corpus: Path) -> Iterator[Row]:
    """The check of a solution starts at the first hole, so an early one is the worst case."""
    text = (corpus / "appel/6000.elf").read_text()
    lines = text.splitlines()
    proofs = [number for number, line in enumerate(lines) if PROOF.match(line)]
    choices = {"its last proof": proofs[-1:], "its first and last": [proofs[0], proofs[-1]]}
    for label, chosen in {**choices, "every proof": proofs}.items():
        asked = lines.copy()
        for number in chosen:
            asked[number] = PROOF.sub(r"\1 = ?.", lines[number])
        yield Row(f"`6000.elf` without {label}", "\n".join(asked), [text], 2.2)


def seconds(command: list[str], folder: Path) -> float:
    start = time.perf_counter()
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        sys.exit(f"ordelf exits with {run.returncode}:\n{run.stdout[-2000:]}{run.stderr}")
    return time.perf_counter() - start


def measure(binary: Path, row: Row, rounds: int) -> tuple[float, float]:
    """The time of the plain check, and that with the challenge."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "challenge.elf").write_text(row.challenge)
        names = [f"{number}.elf" for number in range(len(row.solutions))]
        for name, text in zip(names, row.solutions, strict=True):
            (folder / name).write_text(text)
        plain = [str(binary), "check", *(["--each"] if len(names) > 1 else []), *names]
        graded = [*plain, "--challenge", "challenge.elf"]
        times = [(seconds(plain, folder), seconds(graded, folder)) for _ in range(rounds)]
    return statistics.median(it[0] for it in times), statistics.median(it[1] for it in times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ordelf", type=Path, help="a release build of ordelf")
    parser.add_argument("corpus", type=Path, help="the folder that holds appel/")
    parser.add_argument("--rounds", type=int, default=11, help="default: 11")
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error("there must be at least one round")
    print("| challenge | plain check | with the challenge | ratio | target |")
    print("|---|--:|--:|--:|---|")
    for row in [exercise("preservation"), exercise("safety"), *appel(args.corpus)]:
        plain, graded = measure(args.ordelf.resolve(), row, args.rounds)
        verdict = "met" if graded <= row.most_ratio * plain else "MISSED"
        times = f"{plain * 1000:,.0f} ms | {graded * 1000:,.0f} ms | {graded / plain:.2f}×"
        print(f"| {row.label} | {times} | {row.most_ratio}×: {verdict} |", flush=True)


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(f"challenges: {error}")
