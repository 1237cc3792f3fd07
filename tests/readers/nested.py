#!/usr/bin/env python3
"""Makes random edits of JSON, YAML, XML and TOML through their views, and has other readers judge them.

    python3 tests/readers/nested.py target/debug/lensed --edits 200 --seed 7 --only yaml

The view has to say what the readers read, before an edit and after it. Every line of the file that
the edit does not concern has to stay. No edit that is made here may be refused, unless it takes an
anchor or a prefix from what uses it, or crosses a condition of a template.
"""

import argparse
import difflib
import random
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from nested_documents import STRINGS, generated
from nested_readers import READERS, Unreadable, agrees
from nested_views import Line, meaning, parse, spell

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
KINDS = ["change", "add", "delete", "move", "rename", "nest"]
FAIR_REFUSALS = ["has no anchor before it", "declares the prefix", "which the view does not show", "from its end"]


def files_of(lens, rng, count):
    paths = list((ROOT / "lenses" / "samples").glob(f"{lens}.*"))
    paths += sorted(SHARED.glob(f"nested-corpus/{lens}/*")) + sorted(SHARED.glob(f"corpus/{lens}/*"))
    files = [(path.name, path.read_bytes()) for path in paths]
    return files + [(f"generated-{number}.{lens}", generated(lens, rng).encode()) for number in range(count)]


def new_value(rng, lens):
    if lens == "xml" or rng.random() < 0.75:
        return rng.choice([text for text in STRINGS if lens != "xml" or text.isprintable() or "\n" in text and "\x01" not in text])
    return rng.choice([["1.10"], ["-7"], ["true"], ["{}"], ["[]"]])


def new_step(rng, lens, sibling, lines, parent):
    if isinstance(sibling, int):
        return 1000 + rng.randrange(1000)
    names = ["fresh", "n-e_w", "zé"] + ([] if lens == "xml" else ["a.b", "no", "1", "a: b", "", "#", 'q"', "*x"])
    taken = {line.path[len(parent)] for line in lines if line.path[: len(parent)] == parent and len(line.path) > len(parent)}
    mark = "@" if lens == "xml" and sibling[0].startswith("@") else ""
    free = [(mark + name, None) for name in names if (mark + name, None) not in taken]
    return rng.choice(free)


def edit(rng, lens, lines, kind):
    """The lines after an edit, and how many old lines it concerns; None if this place takes no such edit."""
    lines, place = list(lines), rng.randrange(len(lines))
    line = lines[place]
    if line.value is None or not line.path:
        return None
    depth = len(line.path) if kind in ("change", "add") else rng.randint(1, len(line.path))
    prefix, parent = line.path[:depth], line.path[: depth - 1]
    family = [number for number, other in enumerate(lines) if other.path[:depth] == prefix]
    run = slice(family[0], family[-1] + 1)
    is_markup = lens == "xml" and "<" in line.value
    is_rooted = lens == "xml" and depth == 1 and kind not in ("change", "rename")
    if len(family) != run.stop - run.start or is_rooted or prefix[-1] == ("<<", "merge"):
        return None
    if kind == "change":
        if is_markup or line.tag or lens == "xml" and "xmlns" in line.path[-1][0]:
            return None
        lines[place] = Line(line.path, "", new_value(rng, lens))
    elif kind in ("add", "nest"):
        path = parent + (new_step(rng, lens, prefix[-1], lines, parent),)
        if kind == "nest" and not (lens == "xml" and path[-1][0].startswith("@")):
            path += (("inner", 0),) if lens == "xml" else rng.choice([(("inner", None),), (0,), (0, ("k", None))])
        lines.insert(rng.choice([run.start, run.stop, len(lines)]), Line(path, "", new_value(rng, lens)))
    elif kind == "delete":
        del lines[run]
        if not lines or any(other.value is None and other.path == line.path[: len(other.path)] for other in lines):
            return None
    elif kind == "rename":
        if isinstance(prefix[-1], int) or lens == "xml" and "xmlns" in prefix[-1][0]:
            return None
        step = new_step(rng, lens, prefix[-1], lines, parent)
        lines[run] = [Line(parent + (step,) + it.path[depth:], it.tag, it.value) for it in lines[run]]
    else:
        siblings = [number for number, other in enumerate(lines) if other.path[: depth - 1] == parent and len(other.path) >= depth]
        if siblings[-1] == family[-1]:
            return None
        lines[siblings[-1] + 1 : siblings[-1] + 1] = lines[run]
        del lines[run]
    return lines


def strays(kind, old, new):
    """Whether an edit touched more of a file than its kind can account for."""
    old, new = old.splitlines(), new.splitlines()
    if kind == "move":
        words = [Counter(line.strip(b" \t,-") for line in text if line.strip()) for text in (old, new)]
        return sum((words[0] - words[1]).values()) > 3
    hunks = [op for op in difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes() if op[0] != "equal"]
    removed, added = (sum(op[side + 1] - op[side] for op in hunks) for side in (1, 3))
    return {"add": removed > 1, "nest": removed > 1, "delete": added > 2, "change": len(hunks) > 3, "rename": False}[kind]


def try_file(job):
    lensed, lens, name, data, edits, seed = job
    rng, tally, faults = random.Random(f"{seed} {name}"), Counter(), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / name
        path.write_bytes(data)
        options = ["--arg", "view=paths"] if lens == "toml" else []

        def run(*words, view=None):
            return subprocess.run([lensed, *words, *options], input=view, capture_output=True, env={"XDG_CONFIG_HOME": folder})

        def fail(why, detail=""):
            tally["wrong"] += 1
            faults.append(f"{lens}: {name}: {why}\n{detail}")

        def judge(lines, text, what):
            for reader in READERS[lens]:
                if reader in usable:
                    try:
                        read = reader(text, name)
                    except Unreadable as error:
                        read = f"an error: {error}"
                    difference = agrees(meaning(lines, lens), read, lens)
                    if difference:
                        return fail(f"{what}: {reader.__name__} {difference}", patch(text))

        def patch(text):
            sides = [side.decode(errors="replace").splitlines(True) for side in (data, text)]
            return "".join(difflib.unified_diff(*sides, n=2))[:1500] or sides[0][0][:200]

        got = run("get", path)
        if got.returncode:
            fail("does not open", got.stderr.decode())
            return lens, tally, faults
        lines, usable = parse(got.stdout.decode(), lens), []
        for reader in READERS[lens]:
            try:
                reader(data, name)
                usable.append(reader)
            except Unreadable:
                pass
        tally["files"] += 1
        tally["files that no reader takes"] += not usable
        judge(lines, data, "as it is")
        if run("put", path, "-", view=got.stdout + b"\n").stdout != data:
            fail("does not come back as it was")
        paths = Counter(line.path for line in lines)
        for number in range(edits if lines and max(paths.values()) == 1 or not usable else 0):
            kind = KINDS[number % len(KINDS)]
            edited = next(filter(None, (edit(rng, lens, lines, kind) for _ in range(20))), None)
            if edited is None:
                continue
            put, what = run("put", path, "-", view=spell(edited, lens == "xml").encode()), kind + " " + "".join(
                line for line in difflib.unified_diff(*(spell(it).splitlines(True) for it in (lines, edited)), n=0) if line[1] not in "+-@"
            )[:300]
            tally["edits"] += 1
            if put.returncode == 1 and any(words in put.stderr.decode() for words in FAIR_REFUSALS):
                tally["refused"] += 1
            elif put.returncode:
                fail(f"{what}was refused", put.stderr.decode())
            elif strays(kind, data, put.stdout) and not (lens == "toml" and kind == "move"):
                fail(f"{what}changed other lines", patch(put.stdout))
            else:
                judge(edited, put.stdout, what)
    return lens, tally, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lensed", type=lambda path: str(Path(path).resolve()))
    parser.add_argument("--edits", type=int, default=6, help="for each file")
    parser.add_argument("--generated", type=int, default=12, help="files for each lens")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", choices=READERS)
    options = parser.parse_args()
    jobs = [
        (options.lensed, lens, name, data, options.edits, options.seed)
        for lens in ([options.only] if options.only else READERS)
        for name, data in files_of(lens, random.Random(options.seed), options.generated)
    ]
    tallies = {}
    with ProcessPoolExecutor() as pool:
        for lens, tally, faults in pool.map(try_file, jobs):
            tallies.setdefault(lens, Counter(wrong=0)).update(tally)
            print(*faults, sep="\n", end="\n" if faults else "")
    for lens, tally in tallies.items():
        print(f"{lens}: " + ", ".join(f"{count} {what}" for what, count in sorted(tally.items())))
    sys.exit(any(tally["wrong"] or not tally["edits"] for tally in tallies.values()))


if __name__ == "__main__":
    main()
