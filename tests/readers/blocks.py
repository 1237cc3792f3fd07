#!/usr/bin/env python3
"""Makes random edits of files of blocks in braces through their views, and has their own readers judge them.

    python3 tests/readers/blocks.py target/debug/lensed --edits 200 --seed 7 --only bind

Each view is also printed here as a plain file, with no comments and one layout. The reader has to make
the same of that as of the file that lensed wrote, and has to find a typed string whole. An edit may
only be refused for a string that the format cannot hold.
"""

import argparse
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from blocks_subjects import SUBJECTS, Line, Unreadable, parse, printed, spell

KINDS = ["change", "add", "delete", "move", "rename"]
STRINGS = [
    "word", "two words", "a; b", "a; }", "{ a", "a # b", "// a", "/* a", 'say "hi"', "it's", "back\\slash", "end\\", "$${a}", "é語",
    "one\ntwo\n", "a\n# b\n}\n", "a\nendscript", "a\nEOT\n", "%41",
]  # fmt: skip
FAIR_REFUSALS = ["has no way to write", "as another character", "a backslash cannot stand", "would end the script"]


def edit(rng, subject, lines, kind):
    """The lines after an edit, and the string that it typed; None if this place takes no such edit."""
    lines, place, typed = list(lines), rng.randrange(len(lines)), rng.choice(STRINGS)
    line = lines[place]
    depth = rng.randint(1, len(line.path))
    family = [number for number, other in enumerate(lines) if other.path[:depth] == line.path[:depth]]
    run = slice(family[0], family[-1] + 1)
    if kind == "change":
        if not isinstance(line.value, str) or not re.search(subject.strings, spell([line])):
            return None
        lines[place] = Line(line.path, typed)
        return lines, typed
    if kind == "add":
        added = [Line(it.path, typed if it.value == "?" else it.value) for it in parse(rng.choice(subject.additions) + "\n")]
        place = rng.choice([run.start, len(lines)])
        return lines[:place] + added + lines[place:], typed if any(it.value == typed for it in added) else None
    if kind == "delete":
        del lines[run]
    elif kind == "rename":
        name, index = line.path[depth - 1]
        if name not in subject.renames:
            return None
        lines[run] = [Line(it.path[: depth - 1] + ((subject.renames[name], index),) + it.path[depth:], it.value) for it in lines[run]]
    else:
        last = max(number for number, other in enumerate(lines) if other.path[: depth - 1] == line.path[: depth - 1])
        if last == family[-1]:
            return None
        lines[last + 1 : last + 1] = lines[run]
        del lines[run]
    return (lines, None) if lines else None


def judge(job):
    lensed, name, edits, seed = job
    subject, rng, tally, faults = SUBJECTS[name], random.Random(f"{seed} {name}"), Counter(wrong=0), []
    with tempfile.TemporaryDirectory() as folder:
        path, text = Path(folder) / subject.file, subject.text.replace("FOLDER", folder)
        path.write_text(text)

        def run(*words, view=None):
            return subprocess.run([lensed, *words], input=view, capture_output=True, text=True, env={"XDG_CONFIG_HOME": folder})

        def read(text):
            (copy := Path(folder) / "copy").write_text(text)
            try:
                return subject.read(copy)
            except Unreadable as error:
                return error

        def compare(lines, written, typed):
            wanted, found = read(printed(lines, name)), read(written)
            if isinstance(wanted, Unreadable) and isinstance(found, Unreadable) and typed is None and written != text:
                tally["that the reader refuses in any layout"] += 1
            elif wanted != found or typed and not subject.finds(typed, found):
                tally["wrong"] += 1
                faults.append(f"{name}: typed {typed!r}\n{written}\nreads as\n{found}\nand not as\n{wanted}")

        lines = parse(run("get", path).stdout)
        compare(lines, text, None)
        for number in range(edits):
            edited, typed = next(filter(None, (edit(rng, subject, lines, KINDS[number % len(KINDS)]) for _ in range(500))))
            edited = parse(spell(edited).replace("FOLDER", folder))
            put = run("put", path, "-", view=spell(edited))
            tally["edits"] += 1
            if put.returncode == 0:
                compare(edited, put.stdout, typed)
            elif any(words in put.stderr for words in FAIR_REFUSALS):
                tally["refused"] += 1
            else:
                tally["wrong"] += 1
                faults.append(f"{name}: refused\n{spell(edited)}{put.stderr}")
    return name, tally, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lensed", type=lambda path: str(Path(path).resolve()))
    parser.add_argument("--edits", type=int, default=25, help="for each reader")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", choices=SUBJECTS)
    options = parser.parse_args()
    jobs = [(options.lensed, name, options.edits, options.seed) for name in ([options.only] if options.only else SUBJECTS)]
    has_failed = False
    with ProcessPoolExecutor() as pool:
        for name, tally, faults in pool.map(judge, jobs):
            print(*faults, f"{name}: " + ", ".join(f"{count} {what}" for what, count in sorted(tally.items())), sep="\n")
            has_failed |= tally["wrong"] > 0 or tally["that the reader refuses in any layout"] * 2 > tally["edits"]
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
