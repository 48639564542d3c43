#!/usr/bin/env python3
"""Makes one everyday mistake at a time in developments that check, and counts how well it is reported.

A development is a `.cfg` configuration, or an `.elf` file that checks on its own. Each try draws a
development, and then a place in it. It is a hit if ordelf gives exactly one error, on the line of
the mistake. A mistake after which the development still checks is not counted.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

TOKEN = re.compile(r'%\{|%\.|%[% \t\r][^\n]*|"[^"\n]*"|%?[^\s:.()\[\]{}%"]+|[:.()\[\]{}]', re.ASCII)
COMMENT_MARK = re.compile(r"%(?=\{)|\}%")
Record = dict[str, Any]


@dataclass(frozen=True)
class Token:
    text: str
    start: int
    end: int


@dataclass(frozen=True)
class Mistake:
    """Replacements in order. The error belongs on a line that holds one of `places`."""

    edits: tuple[tuple[int, int, str], ...]
    places: tuple[int, ...]


def tokens(text: str) -> Iterator[Token]:
    at = 0
    while match := TOKEN.search(text, at):
        at, word = match.end(), match.group()
        if word == "%.":
            return
        if word == "%{":
            depth = 1
            while depth and (mark := COMMENT_MARK.search(text, at)):
                at, depth = mark.end(), depth + (1 if mark.group() == "%" else -1)
        elif not re.match(r"%[% \t\r]", word):
            yield Token(word, match.start(), at)


def declarations(text: str) -> Iterator[list[Token]]:
    current: list[Token] = []
    for token in tokens(text):
        current.append(token)
        if token.text == ".":
            yield current
            current = []


def replace(token: Token, new: str) -> Mistake:
    return Mistake(((token.start, token.end, new),), (token.start,))


def pairs(words: list[Token], opening: str) -> Iterator[tuple[Token, Token]]:
    unclosed = []
    for word in words:
        if word.text in ("(", "[", "{"):
            unclosed.append(word)
        elif word.text in (")", "]", "}") and unclosed:
            first = unclosed.pop()
            if first.text == opening:
                yield first, word


def no_dot(words: list[Token]) -> Iterator[Mistake]:
    dot = words[-1]
    yield Mistake(((dot.start, dot.end, ""),), (words[-2].start, dot.start))


def early_dot(words: list[Token]) -> Iterator[Mistake]:
    for word, following in pairwise(words):
        if following.text == "<-" and word.end < following.start:
            yield Mistake(((word.end, word.end, "."),), (word.start,))


def no_closing(words: list[Token]) -> Iterator[Mistake]:
    for first, last in pairs(words, "("):
        yield Mistake(((last.start, last.end, " "),), (first.start, last.start))


def no_parentheses(words: list[Token]) -> Iterator[Mistake]:
    for first, last in pairs(words, "("):
        edits = (first.start, first.end, " "), (last.start, last.end, " ")
        yield Mistake(edits, (first.start, last.start))


def wrong_binder(words: list[Token]) -> Iterator[Mistake]:
    for opening, (left, right) in (("{", "[]"), ("[", "{}")):
        for first, last in pairs(words, opening) if words[1].text == ":" else ():
            edits = (first.start, first.end, left), (last.start, last.end, right)
            yield Mistake(edits, (first.start,))


def misspelling(words: list[Token]) -> Iterator[Mistake]:
    for word in words[1:]:
        if re.fullmatch(r"[a-z][a-z/_-]{2,}", word.text):
            yield replace(word, word.text[:-2] + word.text[-1] + word.text[-2])


def lower_case(words: list[Token]) -> Iterator[Mistake]:
    for name in dict.fromkeys(word.text for word in words[1:] if word.text[0].isupper()):
        uses = [word for word in words[1:] if word.text == name]
        yield Mistake(tuple((it.start, it.end, name.lower()) for it in uses), tuple(it.start for it in uses))


def glued_arrow(words: list[Token]) -> Iterator[Mistake]:
    for arrow, following in pairwise(words):
        if arrow.text in ("->", "<-") and following.start == arrow.end + 1:
            yield Mistake(((arrow.end, following.start, ""),), (arrow.start,))


def prolog_arrow(words: list[Token]) -> Iterator[Mistake]:
    yield from [replace(word, ":-") for word in words if word.text == "<-"][:1]


def no_name(words: list[Token]) -> Iterator[Mistake]:
    if words[1].text == ":" and words[-2].text != "type" and all(it.text != "=" for it in words):
        yield Mistake(((words[0].start, words[2].start, ""),), (words[0].start,))


def no_colon(words: list[Token]) -> Iterator[Mistake]:
    if words[1].text == ":":
        yield Mistake(((words[1].start, words[1].end, " "),), (words[0].start, words[2].start))


def no_kind(words: list[Token]) -> Iterator[Mistake]:
    if [word.text for word in words[-3:-1]] == ["->", "type"]:
        yield Mistake(((words[-4].end, words[-2].end, ""),), (words[0].start,))


MISTAKES: dict[str, Callable[[list[Token]], Iterator[Mistake]]] = {
    mistake.__name__.replace("_", "-"): mistake
    for mistake in (
        no_dot,
        early_dot,
        no_closing,
        no_parentheses,
        wrong_binder,
        misspelling,
        lower_case,
        glued_arrow,
        prolog_arrow,
        no_name,
        no_colon,
        no_kind,
    )
}


@cache
def read(path: Path) -> str:
    return path.read_bytes().decode(errors="surrogateescape")


def sources(path: Path) -> list[Path]:
    if path.suffix != ".cfg":
        return [path.resolve()]
    lines = (line.split("%")[0].split() for line in read(path).splitlines())
    named = (path.parent / words[0] for words in lines if words)
    return list(dict.fromkeys(source for entry in named for source in sources(entry)))


@cache
def mistakes_in(path: Path, kind: str) -> list[Mistake]:
    whole = (words for words in declarations(read(path)) if len(words) > 2)
    return [mistake for words in whole for mistake in MISTAKES[kind](words)]


class Trials:
    def __init__(self, binary: Path, scratch: Path, most_bytes: int) -> None:
        self.binary, self.scratch, self.most_bytes = binary, scratch, most_bytes
        self.is_good: dict[Path, bool] = {}

    def check(self, files: list[Path]) -> tuple[int, list[Record]]:
        command = [self.binary, "check", "--format=json", "--unsafe", "--timeout=20", "-j1", *files]
        run = subprocess.run([str(word) for word in command], capture_output=True, check=False)
        records = [json.loads(line) for line in run.stdout.splitlines()]
        return run.returncode, [it for it in records if it.get("severity") == "error"]

    def checks(self, development: Path) -> bool:
        if development not in self.is_good:
            try:
                files = sources(development)
                is_small = 0 < sum(file.stat().st_size for file in files) <= self.most_bytes
            except (OSError, RecursionError):
                is_small = False
            self.is_good[development] = is_small and self.check(files)[0] == 0
        return self.is_good[development]

    def miss(self, development: Path, file: Path, mistake: Mistake) -> str | None:
        """What is wrong with the report: nothing if it is empty. `None` if the mistake does no harm."""
        text, changed = read(file), self.scratch / file.name
        lines = {text.count("\n", 0, place) + 1 for place in mistake.places}
        for start, end, new in reversed(mistake.edits):
            text = text[:start] + new + text[end:]
        changed.write_bytes(text.encode(errors="surrogateescape"))
        code, errors = self.check([changed if it == file else it for it in sources(development)])
        if code == 0:
            return None
        places = [(Path(error["file"]).name, error["line"]) for error in errors]
        if len(places) == 1 and places[0] in [(file.name, line) for line in lines]:
            return ""
        shown = "".join(f"\n    {it['line']}: {it['message'][:120]}" for it in errors[:3])
        line = text.splitlines()[min(lines) - 1].strip()
        return f"{file}:{min(lines)}: exit {code}, {len(errors)} errors: {line[:100]}{shown}"


def outcomes(trials: Trials, developments: list[Path], kind: str, seed: int) -> Iterator[str]:
    draw, idle = random.Random(seed), 0
    while idle < 1000:
        idle += 1
        development = draw.choice(developments)
        files = sources(development) if trials.checks(development) else []
        mistakes = [(file, mistake) for file in files for mistake in mistakes_in(file, kind)]
        if mistakes and (miss := trials.miss(development, *draw.choice(mistakes))) is not None:
            idle = 0
            yield miss


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--mistake", choices=[*MISTAKES, "all"], default="no-dot")
    parser.add_argument("--tries", type=int, default=200, help="for each kind of mistake")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--most-bytes", type=int, default=sys.maxsize, help="of one development")
    parser.add_argument("--least", type=float, default=0, help="fail below this many hits in 100")
    parser.add_argument("--misses", action="store_true", help="show each miss")
    arguments = parser.parse_args()
    found = (path for folder in arguments.folders for path in folder.rglob("*"))
    developments = sorted(path for path in found if path.suffix in (".cfg", ".elf"))
    if not developments:
        parser.error("the folders hold no .cfg or .elf file")
    is_enough = True
    with tempfile.TemporaryDirectory() as scratch:
        trials = Trials(arguments.binary.resolve(), Path(scratch), arguments.most_bytes)
        for kind in MISTAKES if arguments.mistake == "all" else [arguments.mistake]:
            tries = zip(range(arguments.tries), outcomes(trials, developments, kind, arguments.seed), strict=False)
            misses = [miss for _, miss in tries]
            hits = misses.count("")
            if arguments.misses:
                print("".join(f"{miss}\n" for miss in misses if miss), end="")
            print(f"{kind}: {hits} of {len(misses)}", flush=True)
            is_enough &= bool(misses) and 100 * hits >= arguments.least * len(misses)
    return 0 if is_enough else 1


if __name__ == "__main__":
    sys.exit(main())
