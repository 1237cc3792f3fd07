"""Independent readers of each format. Each takes a path and gives a list of records."""

import configparser
import csv
import json
import shutil
import subprocess
import tomllib
import warnings

import crontab
import dotenv
import icalendar
import javaproperties
import markdown_it
import nbformat
import polib
import pybtex.database.input.bibtex
import python_hosts
import srt
import vobject
import webvtt
from Bio import SeqIO, SwissProt


class Missing(Exception):
    """A reader that is not installed."""


def run(program, *arguments):
    if not shutil.which(program):
        raise Missing(program)
    done = subprocess.run([program, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def table(path):
    with path.open(newline="") as file:
        return list(csv.reader(file, strict=True))


def toml(path):
    def flat(prefix, table):
        for key, value in table.items():
            if isinstance(value, dict):
                yield from flat(f"{prefix}{key}.", value)
            else:
                yield prefix + key, value

    return list(flat("", tomllib.loads(path.read_text())))


def ini(path):
    parser = configparser.ConfigParser(inline_comment_prefixes=";#", interpolation=None)
    parser.read(path)
    return [(name, *item) for name in parser.sections() for item in parser[name].items()]


def git_config(path):
    listed = run("git", "config", "--file", path, "--list", "--null")
    return [tuple(item.split("\n", 1)) for item in listed.split("\0")[:-1]]


def ssh_config(path):
    """What OpenSSH would send or set. -G only prints, and connects to nothing."""
    lines = run("ssh", "-G", "-F", path, "build").splitlines()
    return [line.split(" ", 1)[1] for line in lines if line.startswith("identityfile ")]


def properties(path):
    return javaproperties.loads(path.read_text(encoding="latin-1"), object_pairs_hook=list)


def env(path):
    return list(dotenv.dotenv_values(path, interpolate=False).items())


def env_in_sh(path):
    values = lambda name: run("sh", "-c", f'. "$0"; printf %s "${name}"', path)
    return [(name, values(name)) for name, _ in env(path)]


def hosts(path):
    entries = python_hosts.Hosts(str(path)).entries
    return [(entry.address, *entry.names) for entry in entries if entry.names]


def fstab(path):
    columns = "TARGET,SOURCE,FSTYPE,OPTIONS,FREQ,PASSNO"
    listed = run("findmnt", "--fstab", "--tab-file", path, "--json", "--output", columns)
    return [tuple(mount.values()) for mount in json.loads(listed)["filesystems"]]


def cron(path):
    jobs = crontab.CronTab(tab=path.read_text())
    return [(job.command, job.slices.clean_render()) for job in jobs]


def passwd(path):
    """As the C library reads it."""
    import ctypes as c

    class Account(c.Structure):
        _fields_ = [(name, c.c_uint if name.endswith("id") else c.c_char_p)
                    for name in "login password uid gid name home shell".split()]

    libc = c.CDLL(None)
    if not hasattr(libc, "fgetpwent"):
        raise Missing("fgetpwent")
    libc.fopen.restype, libc.fgetpwent.restype = c.c_void_p, c.POINTER(Account)
    file, accounts = c.c_void_p(libc.fopen(bytes(path), b"r")), []
    while account := libc.fgetpwent(file):
        account = account.contents
        accounts.append((account.login.decode(), account.uid, account.name.decode(), account.shell.decode()))
    libc.fclose(file)
    return accounts


def markdown(path):
    sections, tokens = [], markdown_it.MarkdownIt().parse(path.read_text())
    for before, token in zip(tokens, tokens[1:]):
        if before.type == "heading_open":
            sections.append((before.tag, token.content))
        elif token.content and sections:
            sections[-1] += (token.content,)
    return sections


def subrip(path):
    return [(cue.content, cue.start.seconds) for cue in srt.parse(path.read_text())]


def vtt(path):
    return [(cue.raw_text, cue.start_in_seconds) for cue in webvtt.read(str(path))]


def po(path):
    run("msgfmt", "--check-format", "--output-file", path.with_suffix(".mo"), path)
    return [(entry.msgctxt, entry.msgid, entry.msgstr or entry.msgstr_plural, entry.flags)
            for entry in polib.pofile(str(path))]


def bibtex(path):
    entries = pybtex.database.input.bibtex.Parser(person_fields=[]).parse_file(str(path)).entries
    return [(key, dict(entry.fields)) for key, entry in entries.items()]


def vcard(path):
    cards = vobject.readComponents(path.read_text(), validate=True, allowQP=True)
    values = lambda card, name: [line.value for line in card.contents.get(name, [])]
    kinds = lambda card: [line.params.get("TYPE") for line in card.contents.get("tel", [])]
    return [(card.fn.value, values(card, "tel"), kinds(card), values(card, "email")) for card in cards]


def ical(path):
    assert all(len(line) <= 75 for line in path.read_bytes().splitlines())
    vobject.readOne(path.read_text(), validate=True)
    events = icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")
    assert len({event["UID"] for event in events}) == len(events)
    assert all(event.end >= event.start for event in events)
    return [(str(event["DTSTART"].dt), event.get("SUMMARY"), event.get("LOCATION"), len(event.subcomponents))
            for event in events]


def fasta(path):
    return [(record.description, str(record.seq)[:6]) for record in SeqIO.parse(path, "fasta")]


def swissprot(path):
    with path.open() as file:
        return [(record.entry_name, record.description, record.organism, record.sequence)
                for record in SwissProt.parse(file)]


def notebook(path):
    with warnings.catch_warnings():
        # nbformat only warns of a missing or repeated id.
        warnings.simplefilter("error")
        nbformat.validate(json.loads(path.read_text()))
    cells = nbformat.read(path, as_version=4).cells
    return [(cell.cell_type, cell.source, len(cell.get("outputs", []))) for cell in cells]
