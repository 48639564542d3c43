#!/usr/bin/env python3
"""Reruns the experiments of docs/representations.md, and rewrites its marked tables and its charts.

A table stands between `<!-- NAME -->` and `<!-- end -->`. Run this on a quiet machine.
"""

import argparse
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

Record = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "representations.md"
CHARTS = ROOT / "docs" / "charts"

# Section 7 of the paper: seconds and megabytes, for each size of file in megabytes.
PAPER_ENGINES = ["ordered", "ordered-tree", "closures", "beta-normal"]
PAPER = {
    "3.8": [(18.6, 1114), (18.9, 1111), (18.5, 1152), (27.6, 2034)],
    "12.9": [(60.6, 3237), (61.0, 3230), (60.0, 3302), (98.7, 5878)],
    "17.8": [(83.8, 5103), (84.3, 5096), (83.6, 5226), (137.7, 8513)],
    "20.9": [(94.8, 4948), (108.4, 8877), (94.3, 5068), (169.8, 9044)],
}


def table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """The first column is flush left, and the others flush right."""
    top = list(headings)
    lines = [top, ["---"] + ["---:"] * (len(top) - 1), *map(list, rows)]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def milliseconds(seconds: Record) -> str:
    decimals = 2 if seconds["median"] < 0.01 else 0
    spread = (seconds["max"] - seconds["min"]) / 2
    return f"{seconds['median'] * 1e3:,.{decimals}f} ±{spread * 1e3:.{decimals}f}"


def size(count: int) -> str:
    if count < 1000:
        return f"{count} B"
    return f"{count / 1e3:.1f} kB" if count < 1e6 else f"{count / 1e6:.1f} MB"


def paper(megabytes: str, engine: str) -> str:
    figures = dict(zip(PAPER_ENGINES, PAPER[megabytes], strict=True)).get(engine)
    return f"{figures[0]} s, {figures[1]:,} MB" if figures else ""


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    rustc = subprocess.run(["rustc", "-V"], capture_output=True, text=True, check=True).stdout
    name = model[1] if model else platform.processor()
    return f"{name}, {os.cpu_count()} cores, {platform.system()}, rustc {rustc.split()[1]}"


class Lab:
    def __init__(self, binary: Path, folder: Path) -> None:
        self.binary, self.folder = binary.resolve(), folder

    def compare(self, *arguments: str, within: Path | None = None) -> list[Record]:
        """Paths are relative to `within`, since a chart's title shows them."""
        print("compare", *arguments, file=sys.stderr)
        command = [str(self.binary), "compare", "--format", "json", *arguments]
        done = subprocess.run(command, cwd=within or self.folder, capture_output=True, check=False)
        if done.returncode != 0:
            sys.exit(f"{done.stderr.decode()}{done.stdout.decode()}compare failed")
        return [it for it in map(json.loads, done.stdout.splitlines()) if it["type"] != "summary"]

    def generate(self, megabytes: str) -> str:
        name = f"generated-{megabytes}.elf"
        with (self.folder / name).open("wb") as out:
            command = [str(self.binary), "generate", "--megabytes", megabytes, "--seed", "1"]
            subprocess.run(command, stdout=out, check=True)
        return name

    def race(self, appel: Path) -> dict[str, str]:
        chart = str(CHARTS / "engines.svg")
        rows = self.compare("--runs", "51", "--svg", chart, appel.name, within=appel.parent)
        times = (
            [
                f"`{row['engine']}`",
                paper("3.8", row["engine"]),
                *(
                    milliseconds(row[f"{it}_seconds"])
                    for it in ["total", "parse", "translate", "check"]
                ),
                size(row["peak_bytes"]),
            ]
            for row in rows
        )
        counted = ["beta_steps", "unfoldings", "closures", "environment_cells"]
        counts = ([f"`{row['engine']}`", *(f"{row[it]:,}" for it in counted)] for row in rows)
        headings = ["engine", "the paper", "total ms", "parse ms", "translate ms", "check ms"]
        return {
            "appel": table([*headings, "peak memory"], times),
            "counts": table(
                ["engine", "β-steps", "unfoldings", "closures", "environment cells"], counts
            ),
        }

    def larger(self) -> dict[str, str]:
        rows = (
            [
                f"{megabytes} MB, `{row['engine']}`",
                paper(megabytes, row["engine"]),
                milliseconds(row["total_seconds"]),
                milliseconds(row["check_seconds"]),
                size(row["peak_bytes"]),
            ]
            for megabytes in list(PAPER)[1:]
            for row in self.compare("--runs", "3", self.generate(megabytes))
        )
        headings = ["size and engine", "the paper", "total ms", "check ms", "peak memory"]
        return {"larger": table(headings, rows)}

    def profiles(self, appel: Path) -> dict[str, str]:
        paths = [str(appel), self.generate("3.94"), self.generate("20.9")]
        columns = [self.compare("--profile", path)[0] for path in paths]
        keys = [key for key in columns[0] if key != "type"]
        rows = ([key.replace("_", " "), *(f"{it[key]:,}" for it in columns)] for key in keys)
        headings = ["measure", f"`{appel.name}`", "generated, 3.94 MB", "generated, 20.9 MB"]
        return {"profiles": table(headings, rows)}

    def workload(self, name: str) -> dict[str, str]:
        points = self.compare("--workload", name, "--svg", str(CHARTS / f"{name}.svg"))
        sizes = sorted({point["size"] for point in points})[-3:]
        rows = []
        for engine in dict.fromkeys(point["engine"] for point in points):
            line = [it for it in points if it["engine"] == engine and it["size"] in sizes]
            last = [size(line[-1]["allocated_bytes"]), milliseconds(line[-1]["seconds"])]
            rows.append([f"`{engine}`", *(size(it["live_bytes"]) for it in line), *last])
        headings = [f"live, n = {count}" for count in sizes]
        last = [f"allocated, n = {sizes[-1]}", f"ms, n = {sizes[-1]}"]
        return {name: table(["engine", *headings, *last], rows)}

    def scaling(self, appel: Path) -> dict[str, str]:
        (self.folder / "ten.elf").write_bytes((appel.read_bytes() + b"\n") * 10)
        rows = [self.compare("--engine", "ordered", path)[0] for path in [str(appel), "ten.elf"]]
        time = rows[1]["total_seconds"]["median"] / rows[0]["total_seconds"]["median"]
        memory = rows[1]["peak_bytes"] / rows[0]["peak_bytes"]
        sentence = f"take {time:.1f} times the time and {memory:.1f} times the memory of one."
        return {"scaling": f"On `ordered`, ten copies of `{appel.name}` {sentence}"}


def environments() -> dict[str, str]:
    """Runs the criterion benchmark, whose `bencher` output has whole nanoseconds."""
    command = "cargo bench -p ordelf-benches --bench environments -- --output-format bencher"
    done = subprocess.run(command.split(), cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    found = re.findall(r"environment/(\S+)/(\d+) \.\.\. bench:\s+([\d,]+) ns", done.stdout)
    operations = list(dict.fromkeys(name for name, _, _ in found))
    rows = (
        [name, *("<1" if time == "0" else time for it, _, time in found if it == name)]
        for name in operations
    )
    lengths = dict.fromkeys(f"{int(length):,}" for _, length, _ in found)
    return {"environments": table(["ns at length", *lengths], rows)}


def rewrite(sections: dict[str, str]) -> None:
    page = PAGE.read_text(encoding="utf-8")
    for name, text in sections.items():
        before, opening, rest = page.partition(f"<!-- {name} -->\n")
        if not opening:
            sys.exit(f"{PAGE} has no place for {name}")
        page = f"{before}{opening}\n{text}\n\n{rest[rest.index('<!-- end -->') :]}"
    PAGE.write_text(page, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("appel", type=Path, help="the path of Appel's 6000.elf")
    parser.add_argument("--binary", type=Path, default=ROOT / "target" / "release" / "ordelf")
    parser.add_argument("--only", action="append", metavar="NAME", help="run just this experiment")
    arguments = parser.parse_args()
    appel = arguments.appel.resolve()
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(arguments.binary, Path(folder))
        experiments: dict[str, Callable[[], dict[str, str]]] = {
            "machine": lambda: {"machine": f"Measured on: {machine()}."},
            "appel": lambda: lab.race(appel),
            "larger": lab.larger,
            "scaling": lambda: lab.scaling(appel),
            "profiles": lambda: lab.profiles(appel),
            "dead-values": lambda: lab.workload("dead-values"),
            "many-occurrences": lambda: lab.workload("many-occurrences"),
            "environments": environments,
        }
        for name in arguments.only or experiments:
            if name not in experiments:
                parser.error(f"the experiments are {', '.join(experiments)}")
            rewrite(experiments[name]())


if __name__ == "__main__":
    main()
