#!/usr/bin/env python3
"""Edits files through the built-in lenses, and has each format's own readers read the result.

    pip install -r tests/readers/requirements.txt
    python3 tests/readers/check.py target/release/lensed

Each case changes, adds, deletes and moves a record, and the reader must see just that.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, NamedTuple

import readers

SAMPLES = Path(__file__).resolve().parents[2] / "lenses" / "samples"

# The delimiters of all the formats, and how a view with escapes writes them.
DATA = "a, \"b\"; 'c' #d {e} =f: $g \\ é\th\ni"
TYPED = DATA.replace("\\", "\\\\").replace("\t", "\\t").replace("\n", "\\n")
LINE = "a, \"b\"; #d {e} =f: é"


class Case(NamedTuple):
    file: str
    read: Callable
    #: The text of a record in the view, and its place among the reader's records.
    record: str
    place: int
    #: The record as it is changed, and what the reader then sees.
    changed: tuple
    #: The same for a record that is added after it.
    added: tuple
    #: The record that follows it in the view, with which it trades places.
    following: str
    text: str | None = None
    options: tuple = ()


ENV = dict(record="PORT = 8080\n", place=1, following="API_KEY = k3y$ecret\n")
PROTEIN = "DEMO1_CAMSI\tSample leaf protein\tCamellia sinensis (Tea plant)\n"
PHONES = ["+1 555 0101", "+1 555 0102"]
SOIL = {"author": "{The Allotment Society}", "publisher": "Garden Press"}

CASES = [
    Case("csv.csv", readers.table, "Green tea\tA1\t3.20\t\n", 3,
         (f"{TYPED}\tA1\t3.20\t\"\n", [DATA, "A1", "3.20", '"']),
         (f"\\?? x\t\t \t{TYPED}\n", ["?? x", "", " ", DATA]),
         "Biscuits, ginger\tA2\t1.85\tSold as \"snaps\"\n"),
    Case("csv.csv", readers.table, "3.20\tGreen tea\n", 3,
         (f"3,5\t{TYPED}\n", [DATA, "A1", "3,5", ""]), ("1\tRye\n", ["Rye", "", "1", ""]),
         "1.85\tBiscuits, ginger\n", options=("--arg", "columns=price,1")),
    Case("f.toml", readers.toml, "a = 1\n", 0,
         ("\"x=y\" = \"# \\\" ]\"\n", ("t.x=y", "# \" ]")), ("c = ['#', { d = 1 }]\n", ("t.c", ["#", {"d": 1}])),
         "b = [\n    2,\n]\n", text="[t]\na=1 # one\nb=[ # two\n  2,\n]\n"),
    Case("my.cnf", readers.ini, "a = 1\n", 0,
         ("c = x;y=z#, \"q\"\n", ("s", "c", "x;y=z#, \"q\"")), ("d e = [é]\n", ("s", "d e", "[é]")),
         "b = 2\n", text="[s]\n; one\na=1 ; first\nb = 2\n"),
    Case(".gitconfig", readers.git_config, "a = 1\n", 0,
         ("a = \"x ; #y\"\n", ("s.a", "x ; #y")), ("c = u=v\n", ("s.c", "u=v")),
         "b = 2\n", text="[s]\n\ta = 1 # first\n\tb = 2\n"),
    Case("ssh_config", readers.ssh_config, "IdentityFile /a\n", 0,
         ("IdentityFile \"/my #1\"\n", "/my #1"), ("IdentityFile /x=y#z\n", "/x=y#z"),
         "IdentityFile /b\n", text="Host build\n  IdentityFile=/a # old\n  IdentityFile /b\n"),
    Case("properties.properties", readers.properties, "welcome = Choose a day, then a table.\n", 1,
         (f"welcome = {TYPED}\n", ("welcome", DATA)), ("#a:b\\ c\\= = \\ =😀\n", ("#a:b c=", " =😀")),
         "opening.time = 9:00\n"),
    Case("env.env", readers.env, **ENV,
         changed=(f"PORT = {TYPED}\n", ("PORT", DATA)), added=("B = \\ # x\n", ("B", " # x")),
         options=("--arg", "dialect=python")),
    Case("env.env", readers.env_in_sh, **ENV,
         changed=(f"PORT = {LINE}\n", ("PORT", LINE)), added=("B = $(x) `y` $z & *\n", ("B", "$(x) `y` $z & *"))),
    Case("hosts", readers.hosts, "a b -> 10.0.0.1\n", 0,
         ("c -> ::2\n", ("::2", "c")), ("d e.f -> 10.0.0.3\n", ("10.0.0.3", "d", "e.f")),
         "z -> ::1\n", text="10.0.0.1\ta b # one\n::1\tz\n"),
    Case("fstab", readers.fstab, "/\tLABEL=system\text4\tdefaults\n", 0,
         ("/a b\\t#c\\\\\tLABEL=x y\txfs\tro,a=b\n", ("/a b\t#c\\", "LABEL=x y", "xfs", "ro,a=b", 0, 1)),
         ("/tmp\ttmpfs\ttmpfs\tsize=1G\n", ("/tmp", "tmpfs", "tmpfs", "size=1G", 0, 0)),
         "/home\tLABEL=home\text4\tnoatime\n"),
    Case("crontab", readers.cron, "/usr/local/bin/fetch-mail\tminute=*/10 hour=* day=* month=* weekday=*\n", 1,
         ("date +%F; x='a b'\tminute=1 hour=2 day=3 month=4 weekday=5\n", ("date +%F; x='a b'", "1 2 3 4 5")),
         ("sync\twhen=@daily\n", ("sync", "0 0 * * *")), "/usr/local/bin/warm-cache\twhen=@reboot\n"),
    Case("passwd", readers.passwd, "baker\tHead baker\t/home/baker\t/bin/bash\n", 2,
         ("cook\tCook, \"#1\"\t/home/baker\t/bin/sh\n", ("cook", 1000, "Cook, \"#1\",,,", "/bin/sh")),
         ("oven\tOven\t/\t/bin/false\n", ("oven", 1002, "Oven", "/bin/false")),
         "till\tShop till\t/home/till\t/bin/sh\n"),
    Case("f.md", readers.markdown, "# One\n", 0,
         ("### On C #\n", ("h3", "On C #", "Text", "# code\n")), (f"## {LINE}\n", ("h2", LINE)),
         "## Two\n", text="# One\nText\n```\n# code\n```\n\nTwo\n---\nEnd\n"),
    Case("subtitles.srt", readers.subrip, "- It was.\\n- It left a minute ago.\n", 1,
         (f"{LINE}\\n42\n", (f"{LINE}\n42", 4)), ("a --> b\n", ("a --> b", 4)), "<i>Then I shall walk.</i>\n"),
    Case("f.vtt", readers.vtt, "One\n", 0,
         (f"{LINE}\\nNOTE x\n", (f"{LINE}\nNOTE x", 1)), ("New\n", ("New", 1)), "Two\n",
         text="WEBVTT\n\nNOTE a\n\nid\n00:01.000 --> 00:02.000 line:0\nOne\n\n00:01.000 --> 00:04.000\nTwo\n"),
    Case("po.po", readers.po, "[sign] Open\tGeöffnet\n", 1,
         (f"[sign] Open\t{TYPED * 5}\n", ("sign", "Open", DATA * 5, [])),
         (f"\\[{TYPED}\tMany\tEins\tViele\n", (None, f"[{DATA}", {0: "Eins", 1: "Viele"}, [])),
         "%d item\t%d items\t%d Artikel\t%d Artikel\n"),
    Case("bibtex.bib", readers.bibtex, "soil\t{The Allotment Society}\tSoil, and What to Do with It\t2019\n", 0,
         (f"clay\t{{The Allotment Society}}\t{LINE} @x\t\n", ("clay", {**SOIL, "title": f"{LINE} @x"})),
         ("new:1\tA, B and C\t= gp\t2030\n", ("new:1", {"author": "A, B and C", "title": "= gp", "year": "2030"})),
         "frost\t{Weather Office}\tLate Frosts in {Norway}\t2024\n"),
    Case("vcard.vcf", readers.vcard, "Bakery, Mill Lane\t+1 555 0101, +1 555 0102\torders@bakery.example\n", 0,
         (f"{TYPED * 4}\t+1 555 0102, +1 555 0101\t\n", (DATA * 4, PHONES[::-1], [["fax"], ["work"]], [])),
         (f"{LINE}\t1\\,2\ta@b, c@d\n", (LINE, ["1,2"], [None], ["a@b", "c@d"])), "Dentist\t+1 555 0177\t\n"),
    Case("f.vcf", readers.vcard, "Zoë\t\t\n", 0,
         (f"{'é=ü ' * 12}x\t\t\n", (f"{'é=ü ' * 12}x", [], [], [])), ("Bo\t1\t\n", ("Bo", ["1"], [None], [])),
         "Al\t\t\n", text="".join(
             f"BEGIN:VCARD\r\nVERSION:2.1\r\nFN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:{name}\r\nEND:VCARD\r\n"
             for name in ["Zo=C3=AB", "Al"])),
    Case("ical.ics", readers.ical, "2031-05-14 19:00\tChoir\tTown hall, room 2\n", 0,
         (f"2031-06-01 08:15:30\t{TYPED * 4}\t\n", ("2031-06-01 08:15:30", DATA * 4, None, 1)),
         (f"2031-12-24 to 2031-12-26\tEve\t{TYPED}\n", ("2031-12-24", "Eve", DATA, 0)), "2031-05-17\tSpring fair\t\n"),
    Case("fasta.fa", readers.fasta, ">root_07 sample from the south bed\n", 1,
         (f">root_08 > {LINE}\n", (f"root_08 > {LINE}", "ATGCCG")), (">new\n", ("new", "")), ">seed_12 dried\n"),
    Case("swissprot.txt", readers.swissprot, PROTEIN, 0,
         ("DEMO9_CAMSI\tPIP1;2, {x}\tCamellia sp.\n",
          ("DEMO9_CAMSI", "RecName: Full=PIP1;2, {x};", "Camellia sp..", "MKVALLST")),
         ("NEW_PEA\tNew\tPisum\n", ("NEW_PEA", "RecName: Full=New;", "Pisum.", "")),
         "DEMO2_PEA\tSample seed protein\tPisum sativum (Garden pea)\n"),
    Case("ipynb.ipynb", readers.notebook, "# %%\nrain = [81, 64, 70]\n", 1,
         (f"# %%\n{DATA}\n\\# %% x\n\n", ("code", f"{DATA}\n# %% x\n", 0)),
         ("# %% [markdown]\n\"],\x1b😀\n", ("markdown", "\"],\x1b😀", 0)), "# %%\ntotal = sum(rain)\nprint(total)\n"),
]


def check(lensed, case, folder):
    path = folder / case.file
    original = (SAMPLES / case.file).read_bytes() if case.text is None else case.text.encode()
    (folder / "config.toml").write_text("")

    def run(*arguments, view=""):
        command = [lensed, *arguments, *case.options, "--config", folder / "config.toml"]
        done = subprocess.run(command, input=view.encode(), capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout

    path.write_bytes(original)
    view, records = run("get", path).decode(), case.read(path)
    pair = case.record + case.following
    assert view.count(pair) == 1, view
    before, (record, following, *after) = records[:case.place], records[case.place:]
    for kind, text, expected in [
        ("change", case.changed[0] + case.following, [case.changed[1], following]),
        ("addition", case.record + case.added[0] + case.following, [record, case.added[1], following]),
        ("deletion", case.following, [following]),
        ("move", case.following + case.record, [following, record]),
    ]:
        path.write_bytes(original)
        path.write_bytes(run("put", path, "-", view=view.replace(pair, text)))
        read = case.read(path)
        assert read == before + expected + after, f"{kind}: read {read[case.place:]}, expected {expected}"


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    outcomes = []
    for case in CASES:
        with tempfile.TemporaryDirectory() as folder:
            try:
                check(sys.argv[1], case, Path(folder))
                outcome, detail = "passed", ""
            except readers.Missing as missing:
                outcome, detail = "skipped", f"{missing} is not installed"
            except Exception as error:  # A reader that rejects a file may raise anything.
                outcome, detail = "failed", f"{type(error).__name__}: {error}"
        outcomes.append(outcome)
        print(f"{outcome:8} {case.file} by {case.read.__name__} {detail}".rstrip())
    print(", ".join(f"{outcomes.count(outcome)} {outcome}" for outcome in ["passed", "failed", "skipped"]))
    sys.exit("failed" in outcomes)


if __name__ == "__main__":
    main()
