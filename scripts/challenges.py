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


def exercises() -> Iterator[Row]:
    """The proof of type safety, without the clauses of `preservation`."""
    names = (TYPE_SAFETY / "sources.cfg").read_text().splitlines()[1:]
    whole = "".join((TYPE_SAFETY / name).read_text() for name in names)
    clause = re.compile(r"^\S+( : preservation [^.]*\.)", re.MULTILINE)
    solutions = [clause.sub(rf"case-{number}\1", whole) for number in range(SOLUTIONS)]
    label = f"{SOLUTIONS} solutions for `type-safety`"
    yield Row(f"{label}, which differ in the proof", clause.sub("", whole), solutions, 1)
    signed = [f"% Solution {number}\n{text}" for number, text in enumerate(solutions)]
    yield Row(f"{label}, which differ from line 1", clause.sub("", whole), signed, 1)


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


def measure(binary: Path, row: Row, rounds: int) -> list[float]:
    """The time of a plain check of each, of one `check --each`, and of that with the challenge."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "challenge.elf").write_text(row.challenge)
        names = [f"{number}.elf" for number in range(len(row.solutions))]
        for name, text in zip(names, row.solutions, strict=True):
            (folder / name).write_text(text)
        check = [str(binary), "check"]
        together = [*check, *(["--each"] if len(names) > 1 else []), *names]
        graded = [*together, "--challenge", "challenge.elf"]
        ways = [[[*check, name] for name in names], [together], [graded]]
        times = [[sum(seconds(it, folder) for it in way) for way in ways] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ordelf", type=Path, help="a release build of ordelf")
    parser.add_argument("corpus", type=Path, help="the folder that holds appel/")
    parser.add_argument("--rounds", type=int, default=11, help="default: 11")
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error("there must be at least one round")
    print("| challenge | plain checks | in one process | with the challenge | ratio | target |")
    print("|---|--:|--:|--:|--:|---|")
    for row in [*exercises(), *appel(args.corpus)]:
        plain, together, graded = measure(args.ordelf.resolve(), row, args.rounds)
        verdict = "met" if graded <= row.most_ratio * plain else "MISSED"
        times = " | ".join(f"{it * 1000:,.0f} ms" for it in (plain, together, graded))
        print(f"| {row.label} | {times} | {graded / plain:.2f}× | {row.most_ratio}×: {verdict} |")


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(f"challenges: {error}")
