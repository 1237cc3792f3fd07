#!/usr/bin/env python3
"""Makes random edits of files through their views, and has each format's own reader judge them.

    python3 tests/readers/differential.py target/debug/lensed --edits 200 --seed 7 --only env

Lensed may refuse an edit. If it does not, the reader must read just what the edited view says, and
each record that was not edited must still have what it hid.
"""

import argparse
import random
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import subjects
import system_subjects
from blocks_subjects import LENSES as BLOCK_LENSES
from nested_readers import READERS as NESTED_READERS

SUBJECTS = sorted(subjects.SUBJECTS + system_subjects.SUBJECTS, key=lambda subject: subject.name)
ROOT = Path(__file__).resolve().parents[2]
CORPUS = ROOT.parent / "shared" / "corpus"
KINDS = ["change", "add", "change", "delete", "add", "move"]


def files_of(subject):
    """Each file's description and bytes."""
    paths = [ROOT / "lenses" / "samples" / name for name in subject.samples]
    paths += [path for glob in subject.corpus for path in sorted(CORPUS.glob(glob)) if path.is_file()]
    own = [(f"text {number}", text.encode()) for number, text in enumerate(subject.texts, 1)]
    return own + [(f"{path.parent.name}/{path.name}", path.read_bytes()) for path in paths]


def edit(rng, subject, records, kind):
    """The records after an edit, and the numbers of the old ones that it did not touch."""
    records, kept = list(records), list(range(len(records)))
    place = rng.randrange(subject.fixed, len(records))
    if kind == "change":
        records[place] = subject.changed(rng, records[place])
        del kept[place]
    elif kind == "add":
        records.insert(place + 1, subject.invented(rng, records[place]))
    elif kind == "delete":
        del records[place], kept[place]
    else:
        records.insert(rng.randrange(subject.fixed, len(records)), records.pop(place))
    return records, kept


class Trial:
    """One file of a subject, in a folder of its own."""

    def __init__(self, lensed, subject, folder, original):
        self.lensed, self.subject, self.original = lensed, subject, original
        self.path, self.config = folder / subject.file, folder / "config.toml"
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.config.write_text("")
        self.path.write_bytes(original)
        self.view = self.run("get").decode()
        self.records = subject.split(self.view)

    def run(self, command, *arguments, view=""):
        """What lensed prints, or None if it refuses."""
        line = [self.lensed, command, self.path, *arguments, *self.subject.options, "--config", self.config]
        done = subprocess.run(line, input=view.encode(), capture_output=True)
        assert done.returncode in (0, 1), done.stderr.decode()
        return done.stdout if done.returncode == 0 else None

    def read(self, content):
        self.path.write_bytes(content)
        try:
            return self.subject.read(self.path)
        finally:
            self.path.write_bytes(self.original)

    def disagreement(self, view, content, kept=()):
        try:
            read = self.read(content)
            said = self.subject.says(view)
        except Exception as error:  # A reader that rejects a file may raise anything.
            return f"{type(error).__name__}: {error}"
        shown = self.subject.in_order([shown for shown, _ in read])
        said = self.subject.in_order(said)
        if shown != said:
            wrong = next((pair for pair in zip(shown, said) if pair[0] != pair[1]), (shown[len(said):], said[len(shown):]))
            return f"read {wrong[0]!r} where the view says {wrong[1]!r}"
        # Records that look alike may trade what they hide.
        if kept and len(self.before) == len(self.records):
            looks = Counter(repr(shown) for shown, _ in self.before)
            for record in (self.before[number] for number in kept):
                if looks[repr(record[0])] == 1 and record[1] is not None and record not in read:
                    return f"{record!r} lost what it hid"
        return None


def examine(job):
    lensed, number, seed, edits = job
    subject, counts, reports = SUBJECTS[number], Counter(), []
    rng = random.Random(f"{seed} {subject.name}")
    with tempfile.TemporaryDirectory() as folder:
        trials = []
        for place, (name, original) in enumerate(files_of(subject)):
            trial = Trial(lensed, subject, Path(folder) / str(place), original)
            try:
                trial.before = trial.read(original)
            except Exception:
                # Some public files are there because they are malformed. The project's own are not.
                if place < len(subject.texts) + len(subject.samples):
                    raise
                counts["unreadable files"] += 1
                continue
            if wrong := trial.disagreement(trial.view, original):
                reports.append(f"{name}, unedited: {wrong}")
            elif len(trial.records) > subject.fixed:
                trials.append((name, trial))
        for turn in range(edits if trials else 0):
            (name, trial), kind = rng.choice(trials), KINDS[turn % len(KINDS)]
            records, kept = edit(rng, subject, trial.records, kind)
            view = "".join(records)
            written = trial.run("put", "-", view=view)
            counts["refused" if written is None else "written"] += 1
            if written is not None and (wrong := trial.disagreement(view, written, kept)):
                typed = [record for record in records if record not in trial.records]
                reports.append(f"{name}, {kind} {typed!r}: {wrong}")
    if counts["written"] * 3 < edits:
        reports.append("too few edits were written to tell anything")
    return subject.name, counts, reports


def unexamined(lensed):
    """The lens programs that no subject is named after, and that neither nested.py nor blocks.py tries."""
    listed = subprocess.run([lensed, "lenses"], capture_output=True, text=True, check=True).stdout
    names = {line.split()[0] for line in listed.splitlines()} - {subject.name.split()[0] for subject in SUBJECTS}
    return sorted(name for name in names - {*NESTED_READERS, *BLOCK_LENSES} if (ROOT / "lenses" / f"{name}.boom").exists())


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("lensed", type=lambda path: Path(path).resolve())
    parser.add_argument("--edits", type=int, default=18, help="for each subject")
    parser.add_argument("--seed", default="1")
    parser.add_argument("--only", default="", help="the start of the subjects' names")
    options = parser.parse_args()
    if not CORPUS.is_dir():
        print(f"skipped: public files, since there is no corpus at {CORPUS}")
    numbers = [number for number, subject in enumerate(SUBJECTS) if subject.name.startswith(options.only)]
    if names := unexamined(options.lensed):
        sys.exit(f"no subject is for {', '.join(names)}")
    failed = 0
    with ProcessPoolExecutor(2) as pool:
        jobs = [(options.lensed, number, options.seed, options.edits) for number in numbers]
        for name, counts, reports in pool.map(examine, jobs):
            tally = ", ".join(f"{count} {what}" for what, count in sorted(counts.items(), reverse=True))
            print(f"{name:22} {tally}, {len(reports)} disagreements", flush=True)
            for report in reports[:8]:
                print(f"    {report[:400]}")
            failed += bool(reports)
    print(f"{len(numbers) - failed} passed, {failed} failed")
    sys.exit(failed > 0 or not numbers)


if __name__ == "__main__":
    main()
