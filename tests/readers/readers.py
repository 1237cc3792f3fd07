"""Independent readers of each format. Each takes a path and gives a list of records."""

import configparser
import csv
import itertools
import json
import re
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


def text_of(path):
    data = path.read_bytes()
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return data.decode("cp1252")


def strict_python_config(path):
    return python_config(path, strict=True)


def python_config(path, strict=False):
    parser = configparser.ConfigParser(interpolation=None, strict=strict)
    parser.optionxform = str
    parser.read(path)
    return [(name, *item) for name in parser.sections() for item in parser[name].items()]


def php_config(path):
    script = """$read = parse_ini_file($argv[1], true); if ($read === false) exit(1); echo json_encode($read);"""
    sections = json.loads(run("php", "-n", "-d", "display_errors=stderr", "-r", script, path))
    return [(name, *item) for name, keys in sections.items() if isinstance(keys, dict) for item in keys.items()]


def systemd_flags(path):
    """The values of the boolean settings that are no booleans, which systemd quotes as it read them."""
    done = subprocess.run(["systemd-analyze", "verify", "--man=no", path], capture_output=True, text=True)
    lines = [line for line in done.stderr.splitlines() if line.startswith(f"{path}:")]
    assert not any("Missing '='" in line or "Invalid section" in line or "outside of section" in line for line in lines), done.stderr
    return [found[1] for line in lines if (found := re.search("Failed to parse boolean value, ignoring: (.*)", line))]


def desktop_entry(path):
    """As GLib reads it."""
    import ctypes as c

    glib = c.CDLL("libglib-2.0.so.0")
    glib.g_key_file_new.restype, glib.g_key_file_get_string.restype = c.c_void_p, c.c_char_p
    glib.g_key_file_get_groups.restype = glib.g_key_file_get_keys.restype = c.POINTER(c.c_char_p)
    file, keep_translations = c.c_void_p(glib.g_key_file_new()), 2
    assert glib.g_key_file_load_from_file(file, bytes(path), keep_translations, None), "GLib rejects it"
    listed = lambda names: itertools.takewhile(bool, names)
    return [(group.decode(), key.decode(), glib.g_key_file_get_string(file, group, key, None).decode())
            for group in listed(glib.g_key_file_get_groups(file, None))
            for key in listed(glib.g_key_file_get_keys(file, group, None, None))]


def samba_options(path):
    """The settings with a colon in their names, which Samba keeps as it read them."""
    lines = run("testparm", "--suppress-prompt", path).splitlines()
    return [(found[1], found[2].strip()) for line in lines if (found := re.fullmatch(r"\t(x:\w+) =(.*)", line))]


def ssh_settings(path):
    """-G only prints, and connects to nothing."""
    lines = [line.split(" ", 1) for line in run("ssh", "-G", "-F", path, "build").splitlines()]
    return [tuple(line) for line in lines if line[0] in ("identityfile", "proxycommand") and "~/.ssh/id_" not in line[1]]


def env_in_node(path):
    script = "console.log(JSON.stringify(Object.entries(require('dotenv').parse(fs.readFileSync(process.argv[1])))))"
    return [tuple(item) for item in json.loads(run("node", "-e", script, path))]


def env_of_sh(path):
    """No program can be found, so a value that sh takes for a command is an error and runs nothing."""
    script = f'set -a; . "$0"; exec {shutil.which("env")} -0'
    given = {"PATH": str(path.parent / "none"), "HOME": "/home/u"}
    done = subprocess.run(["/bin/sh", "-c", script, path], env=given, cwd=path.parent, capture_output=True)
    assert done.returncode == 0 and not done.stderr, done.stderr
    items = [tuple(item.split("=", 1)) for item in done.stdout.decode().split("\0")[:-1]]
    return [item for item in items if item[0] not in (*given, "PWD", "_", "SHLVL")]


def catalogue(path):
    """What msgfmt compiles, and then the entries."""
    run("msgfmt", "--output-file", path.with_suffix(".mo"), path)
    return [entry for entry in polib.pofile(str(path)) if not entry.obsolete]


def outline(path):
    """Each top-level heading, with the kinds of the blocks under it."""
    text = re.sub(r"\A---\n\w+:.*?\n---\n", "", text_of(path).replace("\r\n", "\n"), flags=re.S)
    sections, tokens = [], markdown_it.MarkdownIt().parse(text)
    for token, following in zip(tokens, [*tokens[1:], None]):
        if token.level == 0 and token.type == "heading_open":
            sections.append(((int(token.tag[1]), " ".join(map(str.strip, following.content.split("\n")))), []))
        elif token.level == 0 and sections and token.nesting >= 0:
            sections[-1][1].append(token.type)
    return sections
