#!/usr/bin/env python3
"""Times ordelf beside Twelf and Kontroli, and prints a Markdown table with a line for each target.

Each round runs every program once, so that noise falls on all alike. Figures are medians of whole
processes. A run that does not accept its input stops the benchmark. It needs GNU time.
"""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

GNU_TIME = shutil.which("gtime") or "time"
ASSERTIONS = "mode|worlds|total|covers|terminates|reduces|unique|freeze|thaw"
TEN_LINES = """nat : type.
z : nat.
s : nat -> nat.
plus : nat -> nat -> nat -> type.
plus/z : plus z N N.
plus/s : plus (s M) N (s P) <- plus M N P.
%mode plus +M +N -P.
%worlds () (plus _ _ _).
%total M (plus M _ _).
%query 1 * plus (s z) (s z) N.
"""


@dataclass(frozen=True)
class Job:
    """One program on one input."""

    label: str
    source: str
    options: tuple[str, ...] = ()
    program: Literal["ordelf", "twelf", "kontroli"] = "ordelf"
    runs_per_round: int = 1


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    serial_share: float = 0  # Known only with --stats.


@dataclass(frozen=True)
class Row:
    """Targets for `subject`. Ratios are to the fastest of `references`."""

    subject: Job
    references: tuple[Job, ...] = ()
    least_speedup: float | None = None
    most_time_ratio: float | None = None
    most_memory_ratio: float | None = None
    most_megabytes: float | None = None
    most_seconds: float | None = None
    most_serial_share: float | None = None


def ordelf(source: str, *options: str) -> Job:
    return Job(" ".join([source, *options]), source, options)


def twelf(source: str) -> tuple[Job]:
    return (Job("Twelf", source, program="twelf"),)


APPEL, APPEL_J1 = ordelf("appel", "-j", "2"), ordelf("appel", "-j", "1")
TSLF, TSLF_J1 = ordelf("tslf", "-j", "2"), ordelf("tslf", "-j", "1")
SIX = ordelf("appel-x6", "-j", "2")
KONTROLI = Job("Kontroli", "appel", ("-j2", "-c", "64"), program="kontroli")
ROWS = {
    "appel": Row(APPEL, twelf("appel-without-use"), least_speedup=60, most_megabytes=32),
    "appel-kontroli": Row(APPEL, (KONTROLI,), least_speedup=12),
    "appel-j1": Row(APPEL_J1, twelf("appel-without-use"), least_speedup=35),
    "appel-threads": Row(APPEL, (APPEL_J1,), least_speedup=1.6),
    "appel-serial": Row(ordelf("appel", "-j", "2", "--stats"), most_serial_share=0.3),
    "six-copies": Row(SIX, (APPEL,), most_time_ratio=6.6, most_megabytes=250),
    "ten-copies": Row(ordelf("appel-x10", "-j", "2"), (APPEL,), most_time_ratio=12, most_memory_ratio=12),
    "sixty-copies": Row(ordelf("appel-x60", "-j", "2"), (SIX,), most_time_ratio=11, most_memory_ratio=11),
    "tslf-types": Row(
        ordelf("tslf", "--types-only", "-j", "1"),
        twelf("tslf-without-assertions"),
        least_speedup=8,
        most_megabytes=100,
    ),
    "tslf-j1": Row(TSLF_J1, twelf("tslf"), least_speedup=6, most_megabytes=150),
    "tslf": Row(TSLF, twelf("tslf"), least_speedup=40, most_megabytes=64),
    "tslf-threads": Row(TSLF, (TSLF_J1,), least_speedup=1.6),
    "tslf-serial": Row(ordelf("tslf", "-j", "2", "--stats"), most_serial_share=0.3),
    **{
        name: Row(ordelf(name, "-j", "2"), twelf(name), least_speedup=30, most_megabytes=64)
        for name in ("synsing", "poplmark")
    },
    "incll": Row(ordelf("incll"), twelf("incll"), least_speedup=3),
    "algebraic": Row(ordelf("algebraic"), twelf("algebraic"), least_speedup=3),
    "ten-lines": Row(Job("ten lines", "ten-lines", runs_per_round=20), most_seconds=0.005),
}


def prepare(source: str, corpus: Path, scratch: Path) -> Path:
    """The file to check."""
    appel = corpus / "appel/6000.elf"
    tslf = corpus / "twelf/tests/crary/tslf/sources.cfg"
    as_they_are = {
        "appel": appel,
        "tslf": tslf,
        "poplmark": corpus / "twelf/tests/poplmark/sources.cfg",
        "synsing": corpus / "twelf/tests/crary/synsing/sources.cfg",
        "incll": corpus / "twelf/examples/incll/test.cfg",
        "algebraic": corpus / "wiki/big-algebraic-solver.elf",
    }
    if source in as_they_are:
        return as_they_are[source]
    if source == "tslf-without-assertions":
        for original in filter(Path.is_file, tslf.parent.rglob("*")):
            stripped = scratch / original.relative_to(tslf.parent)
            stripped.parent.mkdir(parents=True, exist_ok=True)
            stripped.write_bytes(without_assertions(original.read_bytes()))
        return scratch / tslf.name
    path = scratch / f"{source}.elf"
    with path.open("wb") as out:
        if source == "ten-lines":
            out.write(TEN_LINES.encode())
        elif source == "appel-without-use":
            # The file declares word32 itself, and Twelf rejects the clash.
            with appel.open("rb") as lines:
                out.writelines(line for line in lines if not line.startswith(b"%use "))
        else:
            for _ in range(int(source.removeprefix("appel-x"))):
                with appel.open("rb") as copy:
                    shutil.copyfileobj(copy, out)
    return path


def without_assertions(text: bytes) -> bytes:
    """Drops the directives that --types-only skips. A comment is matched only to be kept."""
    pattern = rf"(%\{{.*?\}}%|%[% \t][^\n]*)|%(?:{ASSERTIONS})\b[^.]*\."
    return re.sub(pattern.encode(), lambda match: match[1] or b"", text, flags=re.DOTALL)


def execute(command: list[str], commands: str, folder: Path | None = None) -> tuple[Cost, int, str]:
    """The cost, the exit code and the output of one process."""
    with (
        tempfile.TemporaryFile() as given,
        tempfile.TemporaryFile() as printed,
        tempfile.NamedTemporaryFile("r") as peak,
    ):
        given.write(commands.encode())
        given.seek(0)
        # A child's peak memory starts at its parent's, so the parent must be smaller than Python.
        command = [GNU_TIME, "--format", "%M", "--output", peak.name, *command]
        start = time.perf_counter()
        code = subprocess.call(command, stdin=given, stdout=printed, stderr=printed, cwd=folder)
        seconds = time.perf_counter() - start
        printed.seek(0)
        output = printed.read().decode(errors="replace")
        return Cost(seconds, int(peak.read().split()[-1]) * 1024 / 1e6), code, output


def run_twelf(server: str, path: Path) -> Cost:
    load = "make" if path.suffix == ".cfg" else "loadFile"
    cost, _, output = execute([server], f"set chatter 0\n{load} {path}\n")
    if "%% ABORT %%" in output or not output.rstrip().endswith("%% OK %%"):
        sys.exit(f"Twelf does not accept {path}:\n{output[-2000:]}")
    return cost


def run_ordelf(binary: str, job: Job, path: Path) -> Cost:
    cost, code, output = execute([binary, "check", "--format", "json", *job.options, str(path)], "")
    if code != 0:
        sys.exit(f"ordelf exits with {code} on {job.label}:\n{output[-2000:]}")
    for record in map(json.loads, output.splitlines()):
        if record["type"] == "stats":
            total = sum(phase["seconds"] for phase in record["phases"])
            return Cost(cost.seconds, cost.megabytes, record["serial_seconds"] / total)
    return cost


def in_dedukti(binary: str, translator: Path, source: Path, scratch: Path) -> Path:
    """The same signature in Kontroli's syntax."""
    path = scratch / "signature.dk"
    with tempfile.TemporaryFile() as explicit, path.open("wb") as out:
        subprocess.run([binary, "elaborate", source], stdout=explicit, check=True)
        explicit.seek(0)
        subprocess.run([translator], stdin=explicit, stdout=out, check=True)
    return path


def run_kontroli(kocheck: str, job: Job, path: Path) -> Cost:
    # Kontroli names the module after the path, and refuses an absolute one.
    program = os.path.abspath(shutil.which(kocheck) or kocheck)
    cost, code, output = execute([program, "--eta", *job.options, path.name], "", path.parent)
    if code != 0:
        sys.exit(f"Kontroli does not accept {job.source}:\n{output[-2000:]}")
    return cost


def measure(jobs: list[Job], rounds: int, run: Callable[[Job], Cost]) -> dict[Job, Cost]:
    samples: dict[Job, list[Cost]] = {job: [] for job in jobs}
    for number in range(rounds):
        print(f"round {number + 1} of {rounds}", file=sys.stderr)
        for job in jobs:
            samples[job] += [run(job) for _ in range(job.runs_per_round)]
    return {
        job: Cost(
            statistics.median(cost.seconds for cost in costs),
            statistics.median(cost.megabytes for cost in costs),
            statistics.median(cost.serial_share for cost in costs),
        )
        for job, costs in samples.items()
    }


def targets(row: Row, ours: Cost, theirs: Cost) -> Iterator[tuple[str, bool]]:
    """Each target in words, and whether it is met."""
    ratio = ours.seconds / theirs.seconds
    if row.least_speedup:
        yield f"{row.least_speedup}× as fast", 1 / ratio >= row.least_speedup
    if row.most_time_ratio:
        yield f"{row.most_time_ratio}× the time", ratio <= row.most_time_ratio
    if row.most_memory_ratio:
        is_met = ours.megabytes <= row.most_memory_ratio * theirs.megabytes
        yield f"{row.most_memory_ratio}× the memory", is_met
    if row.most_megabytes:
        yield f"{row.most_megabytes} MB", ours.megabytes <= row.most_megabytes
    if row.most_seconds:
        yield f"{row.most_seconds * 1000:g} ms", ours.seconds < row.most_seconds
    if row.most_serial_share:
        yield f"{row.most_serial_share:.0%} serial", ours.serial_share <= row.most_serial_share


def cells(row: Row, costs: dict[Job, Cost]) -> list[str]:
    def shown(cost: Cost) -> list[str]:
        return [f"{cost.seconds * 1000:,.1f} ms", f"{cost.megabytes:,.0f} MB"]

    reference = min(row.references, key=lambda job: costs[job].seconds, default=row.subject)
    ours, theirs = costs[row.subject], costs[reference]
    verdicts = [f"{it}: {'met' if met else 'MISSED'}" for it, met in targets(row, ours, theirs)]
    if row.most_serial_share:
        share = f"{ours.serial_share:.0%} serial"
        return [row.subject.label, *[""] * 5, share, "; ".join(verdicts)]
    if not row.references:
        return [row.subject.label, *shown(ours), *[""] * 4, "; ".join(verdicts)]
    if row.least_speedup:
        ratio = f"{theirs.seconds / ours.seconds:.2f}× as fast"
    else:
        memory = ours.megabytes / theirs.megabytes
        ratio = f"{ours.seconds / theirs.seconds:.2f}× the time, {memory:.2f}× the memory"
    comparison = [reference.label, *shown(theirs), ratio]
    return [row.subject.label, *shown(ours), *comparison, "; ".join(verdicts)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("twelf", help="Twelf's server")
    parser.add_argument("ordelf", help="a release build of ordelf")
    parser.add_argument("corpus", type=Path, help="the folder that holds appel/, twelf/ and wiki/")
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"default: {' '.join(ROWS)}")
    parser.add_argument("--kontroli", metavar="KOCHECK", help="without it, its rows are left out")
    parser.add_argument("--to-dedukti", type=Path, help="default: to-dedukti, beside the corpus")
    parser.add_argument("--rounds", type=int, default=5, help="default: 5")
    args = parser.parse_intermixed_args()
    if unknown := [name for name in args.rows if name not in ROWS]:
        parser.error(f"no such row: {', '.join(unknown)}")
    if args.rounds < 1:
        parser.error("there must be at least one round")
    possible = [name for name, row in ROWS.items() if args.kontroli or KONTROLI not in row.references]
    if not set(args.rows) <= set(possible):
        parser.error("a row against Kontroli needs --kontroli")
    rows = {name: ROWS[name] for name in args.rows or possible}
    jobs = list({job: None for row in rows.values() for job in (*row.references, row.subject)})

    with tempfile.TemporaryDirectory() as scratch:
        sources = {job.source for job in jobs}
        paths = {it: prepare(it, args.corpus.resolve(), Path(scratch)) for it in sources}
        if KONTROLI in jobs:
            translator = args.to_dedukti or args.corpus.resolve().parent / "to-dedukti"
            dedukti = in_dedukti(args.ordelf, translator, paths[KONTROLI.source], Path(scratch))

        def run(job: Job) -> Cost:
            match job.program:
                case "ordelf":
                    return run_ordelf(args.ordelf, job, paths[job.source])
                case "twelf":
                    return run_twelf(args.twelf, paths[job.source])
                case "kontroli":
                    return run_kontroli(args.kontroli, job, dedukti)

        costs = measure(jobs, args.rounds, run)

    print("| row | ordelf | time | memory | against | time | memory | ratio | targets |")
    print("|---|---|--:|--:|---|--:|--:|---|---|")
    for name, row in rows.items():
        print(f"| {' | '.join([name, *cells(row, costs)])} |")


if __name__ == "__main__":
    try:
        main()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"benchmark: {error}")
