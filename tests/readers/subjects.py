"""For each lens and reader: what a view says, and how to edit it with the format's own delimiters."""

import csv
import datetime
import io
import json
import re
import shlex
import tomllib
import warnings
from dataclasses import dataclass
from typing import Callable

import crontab
import icalendar
import javaproperties
import nbformat
import srt
import vobject
import webvtt

import readers

SIGNS = [*"\"'#;=:,\\$%&|!?*()[]{}<>@~`-/.", " ", " ", " #", " ;", "é", "語", "no", "\\n", "-->"]


def text(rng, more="", without=""):
    """Words and signs, with no space at either end."""
    signs = [sign for sign in [*SIGNS, *more] if not set(sign) & set(without)]
    parts = [rng.choice(signs) if rng.random() < 0.45 else rng.choice(["a", "bc", "Xy", "7"]) for _ in range(rng.randint(1, 6))]
    return "".join(parts).strip() or "x"


def name(rng):
    return f"k{rng.randrange(10**6)}"


def old_name(rng, record):
    """A new name, or now and then that of `record`."""
    return re.split("[ \t\n]", record)[0] if rng.random() < 0.15 else name(rng)


def touched(rng, old, new):
    """`new`, or `old` with `new` put into it."""
    places = [found.start() for found in re.finditer(r"(?<=[a-z])(?=[a-z])", re.sub(r"\\.", "__", old))]
    if not places or rng.random() < 0.5:
        return new
    place = rng.choice(places)
    return old[:place] + new + old[place:]


def escaped(value):
    return value.replace("\\", "\\\\").replace("\t", "\\t").replace("\n", "\\n")


def unescaped(value):
    codes = {"n": "\n", "t": "\t", "r": "\r", "f": "\f", "a": "\a", "b": "\b", "v": "\v"}
    return re.sub(r"\\(.)", lambda found: codes.get(found[1], found[1]), value)


def lines(view):
    return re.findall(r"[^\n]*\n|[^\n]+", view)


def rows(view):
    return [line.rstrip("\n").split("\t") for line in lines(view)]


def all_shown(read):
    return lambda path: [(record, None) for record in read(path)]


@dataclass
class Subject:
    name: str
    file: str
    #: From a path to each record's shown part and its hidden part.
    read: Callable
    #: From a view to the shown parts.
    says: Callable
    #: From a random source and a record of the view, to the record changed and to a new one.
    changed: Callable
    invented: Callable
    samples: tuple = ()
    corpus: tuple = ()
    texts: tuple = ()
    options: tuple = ()
    split: Callable = lines
    #: How many records at the top are left alone.
    fixed: int = 0
    #: For a reader that keeps no order.
    in_order: Callable = list


def by_text(records):
    return sorted(records, key=repr)


# Settings


def setting(key, value, repeats=False):
    """Edits of `key = value` lines. Any other line is left as it is."""

    def changed(rng, record):
        head, is_setting, old = record.rstrip("\n").partition(" =")
        return f"{head} = {touched(rng, old.strip(), value(rng))}\n" if is_setting else record

    return dict(changed=changed, invented=lambda rng, old: f"{old_name(rng, old) if repeats else key(rng)} = {value(rng)}\n")


def with_continuations(view):
    return re.findall(r"[^\n]*\n(?:[ \t>][^\n]*\n)*", view)


def settings(view, joint=None):
    """The section, key and value of each setting. `joint` stands for a backslash that ends a line."""
    section, found = None, []
    for line in re.sub(r"\\\n(> ?)?", lambda found: found[0] if joint is None else joint, view).splitlines():
        if line.startswith("["):
            section = line[1:-1]
        else:
            key, _, value = line.partition(" =")
            found.append((section, key, value.strip()))
    return found


def last_of_each(found):
    return [(*key, value) for key, value in {(section, key): value for section, key, value in found}.items()]


def python_says(view):
    section, found = None, []
    for record in with_continuations(view):
        first, *rest = record.splitlines()
        if first.startswith("["):
            section = first[1:-1]
        else:
            key, value = re.split(" =|:", first, maxsplit=1)
            found.append((section, key, "\n".join(map(str.strip, [value, *rest]))))
    return last_of_each(found)


def git_says(view):
    def value(written):
        return unescaped(re.sub(r'(\\.)|"', lambda found: found[1] or "", written))

    dotted = lambda section: section.replace(' "', ".").rstrip('"')
    return [(f"{dotted(section)}.{key}", value(written)) for section, key, written in settings(view, "")]


def is_worked_out(written):
    """Whether PHP computes this value, or joins it of several parts."""
    return not re.fullmatch(r"""[^"'$]*|"[^"$\\]*"|'[^']*'""", written) or re.match(
        r"(?i:on|off|yes|no|none|null|true|false)$|[~!(\s]*(E_|[A-Z0-9]+\s*[|&^)])|[~!]", written)


def php_subject():
    computed = set()

    def says(view):
        found = last_of_each(settings(view))
        computed.update((section, key) for section, key, value in found if is_worked_out(value))
        return [(section, key, value[1:-1] if value[:1] in "\"'" else value) for section, key, value in found]

    def in_order(records):
        return by_text(record[:2] if record[:2] in computed else record for record in records)

    value = lambda rng: rng.choice(["{}", '"{}"', "'{}'"]).format(text(rng))
    return Subject("ini php", "php.ini", all_shown(readers.php_config), says, **setting(name, value),
                   samples=("ini.ini",), corpus=("ini/php.ini",), fixed=1, in_order=in_order)


FLAGS = ["PrivateTmp", "PrivateDevices", "NoNewPrivileges"]


def systemd_says(view):
    return [value for section, key, value in settings(view, " ")
            if section == "Service" and key in FLAGS and value not in ("true", "yes")]


def ssh_says(view):
    found, applies = [], True
    for key, _, value in (line.partition(" ") for line in view.splitlines()):
        if key == "Host":
            applies = value in ("build", "*")
        elif applies and key == "ProxyCommand" and all(known != "proxycommand" for known, _ in found):
            found.append(("proxycommand", value))
        elif applies and key == "IdentityFile":
            found.append(("identityfile", " ".join(shlex.split(value))))
    return set(found)


def ssh_line(rng, key):
    if key == "ProxyCommand":
        return f"{key} {text(rng)}\n"
    value = rng.choice(["/{}", '"/{}"']).format(text(rng, without="\\\" "))
    return f"{key} {value}\n"


def variables(view):
    return [(key, unescaped(value)) for key, value in re.findall(r"^(\S+) = ?(.*)$", view, re.M)]


def env_subject(reader, read, without="", expands=False, options=(), corpus=()):
    def says(view):
        return variables(re.sub(r"(?<!\\)\$(\{HOME\}|HOME\b)", "/home/u", view) if expands else view)

    value = lambda rng: escaped(text(rng, ["\n", "\t", "$cd", "$(x)", "&d=e"], without))
    return Subject(f"env {reader}", ".env", all_shown(read), says, **setting(name, value), options=options,
                   samples=("env.env",), corpus=corpus, in_order=by_text,
                   texts=("A=abc\nB=\"one two\"\nC='it is'\nD=http://h/?a=b\nE=\nF=abc!\n",))


def toml_value(rng):
    return rng.choice([
        json.dumps(text(rng), ensure_ascii=False), f"'{text(rng)}'", text(rng), f"[{text(rng)}]", f"[[1], [{text(rng)}]]",
        f"{{ a = 1, {rng.choice('ab')} = [2] }}", f"2024-{rng.randint(1, 12):02}-{rng.randint(28, 31)}",
        rng.choice(["07:30", '"\\e"', "{ a = 1, }", '{ "\\u0061" = 1, a = 2 }']), f"[2023-02-{rng.randint(27, 30)}, {rng.randint(22, 25)}:00:00]"])


def toml_records(view):
    records = []
    for line in lines(view):
        try:
            tomllib.loads(records[-1] if records else "")
            records.append(line)
        except tomllib.TOMLDecodeError:
            records[-1] += line
    return records


# Rows


def row(*makers):
    """Edits of a view in columns, with a maker for each. A column whose maker is None is copied."""

    def changed(rng, record):
        cells = rows(record)[0]
        place = rng.choice([place for place, make in enumerate(makers) if make and place < len(cells)])
        cells[place] = makers[place](rng, cells[place])
        return "\t".join(cells) + "\n"

    def invented(rng, record):
        return "\t".join(make(rng, "") if make else old for make, old in zip(makers, rows(record)[0])) + "\n"

    return dict(changed=changed, invented=invented)


def cell(more="", without="", spelled=escaped):
    return lambda rng, old: touched(rng, old, spelled(text(rng, more, without)))


def fresh(rng, _):
    return name(rng)


def cells_of(view):
    return [[unescaped(value) for value in cells] for cells in rows(view)]


def table_reader(**dialect):
    return all_shown(lambda path: list(filter(None, csv.reader(io.StringIO(readers.text_of(path), newline=""), **dialect))))


def po_read(path):
    def shown(entry):
        forms = [entry.msgid_plural, *entry.msgstr_plural.values()] if entry.msgid_plural else [entry.msgstr]
        return [entry.msgctxt, entry.msgid, *forms]

    return [(shown(entry), (entry.flags, entry.occurrences)) for entry in readers.catalogue(path)]


def po_says(view):
    def entry(first, *rest):
        context, source = re.fullmatch(r"(?:\[((?:\\.|[^\]])*)\] )?(.*)", first).groups()
        return [context and unescaped(context), *map(unescaped, [source, *rest])]

    return [entry(*cells) for cells in rows(view)]


def events(path):
    def moment(value):
        if not isinstance(value, datetime.datetime):
            return str(value)
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(":00") + (" UTC" if str(value.tzinfo) == "UTC" else "")

    found = []
    for event in icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT"):
        assert not event.errors and event.end >= event.start, "the event is invalid"
        when = " to ".join(moment(event[key].dt) for key in ("DTSTART", "DTEND") if key in event)
        found.append(([when, *(str(event.get(key, "")).strip(" ") for key in ("SUMMARY", "LOCATION"))], str(event.get("UID"))))
    return found


def when(rng, _):
    day = lambda: f"2031-06-{rng.choice([10, 10, 10, 11, 31])}"
    time = lambda: f"{day()} {rng.randint(8, 12):02}:30"
    return rng.choice([day(), time(), time() + " UTC", f"{time()} to {time()}", f"{day()} to {day()}", f"{time()} to {day()}",
                       f"{time()} to {time()} UTC"])


def contacts(path):
    values = lambda card, key: [line.value.strip() for line in card.contents.get(key, [])]
    cards = vobject.readComponents(readers.text_of(path), allowQP=True)
    return [([card.fn.value.strip(), values(card, "tel"), values(card, "email")], values(card, "note")) for card in cards]


def contacts_said(view):
    listed = lambda items: [unescaped(item.strip()) for item in re.findall(r"(?:\\.|[^,])+", items)]
    return [[unescaped(full_name), listed(phones), listed(emails)] for full_name, phones, emails in rows(view)]


def entries(path):
    tidy = lambda value: " ".join(value.split())
    found = []
    for key, fields in readers.bibtex(path):
        fields = {key.lower(): value for key, value in fields.items()}
        shown = [key, *(tidy(fields.get(key, "")) for key in ("author", "title")), fields.get("year", fields.get("date", ""))]
        found.append((shown, fields.get("publisher")))
    return found


def jobs(is_systems):
    def read(path):
        table = crontab.CronTab(tab=path.read_text(), user=False if is_systems else None)
        return [((job.command + (f" # {job.comment}" if " #" in str(job) else ""), is_systems and job.user), str(job.slices)) for job in table]

    def says(view):
        return [(cells[0], is_systems and cells[1].rpartition("user=")[2]) for cells in rows(view) if len(cells) == 2]

    # The library takes a # for a comment, which is the shell's to decide.
    edits = row(cell(without="#\\", spelled=str), None)
    only_jobs = {kind: lambda rng, record, make=make: make(rng, record) if "\t" in record else record for kind, make in edits.items()}
    return dict(read=read, says=says, **only_jobs)


def cues(read):
    def changed(rng, record):
        return cell("\n", "<>&")(rng, record.rstrip("\n")) + "\n"

    tidy = lambda value: "\n".join(map(str.rstrip, value.strip("\n").split("\n")))
    return dict(read=lambda path: [(tidy(shown), hidden) for shown, hidden in read(path)],
                says=lambda view: [tidy(unescaped(line)) for line in view.splitlines()],
                changed=changed, invented=lambda rng, _: changed(rng, ""))


def subrip(path):
    found = list(srt.parse(readers.text_of(path).replace("\r\n", "\n")))
    assert [cue.index for cue in found] == list(range(1, len(found) + 1)), "the cues are misnumbered"
    return [(cue.content, cue.start) for cue in found]


def web_cues(path):
    found = webvtt.read(str(path))
    assert [cue.start for cue in found] == sorted(cue.start for cue in found), "the cues are out of order"
    return [(cue.raw_text, cue.start) for cue in found]


def notebook_cells(path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        nbformat.validate(json.loads(path.read_text()))
    return [((cell.cell_type, cell.source), cell.get("outputs")) for cell in nbformat.read(path, as_version=4).cells]


def script_cells(view):
    return re.split(r"^(?=# %%)", view, flags=re.M)[1:]


def cells_said(view):
    found = [re.fullmatch(r"# %%(?: \[(\w+)\])?\n(?:(.*)\n)?", cell, re.S) for cell in script_cells(view)]
    return [(cell[1] or "code", re.sub(r"^\\(?=\\*# %%)", "", cell[2] or "", flags=re.M)) for cell in found]


def anew(make):
    return dict(changed=make, invented=make)


UNIT = "[Service]\nExecStart=/bin/true\nPrivateTmp=one ; two\n# Why\nPrivateDevices=a \\\n# aside\n  b \\\nc\nNoNewPrivileges=x #1\n"
EVENTS = "BEGIN:VCALENDAR\nVERSION:2.0\n" + "".join(f"BEGIN:VEVENT\nUID:{number}\nSUMMARY:Event {number}\n{times}\nEND:VEVENT\n" for number, times in enumerate([
    "DTSTART;TZID=Asia/Tokyo:20310610T090000\nDTEND;TZID=Asia/Tokyo:20310610T100000",
    "DTSTART;TZID=Europe/Oslo:20310610T090000",
    "DTSTART:20310610T090000Z\nDURATION:PT1H\nLOCATION:Bldg A\\, room 2"])) + "END:VCALENDAR\n"
README = ("---\nA rule\n\n# One\n<div>\n# no\n</div>\n\nTwo\nlines\n---\n- item\n  # nor this\n\n## Three\n<PRE>\n\n# code\n</PRE>\n"
          "text [a]\n## Four\n<details>\n\nMore\n\n</details>\n")

SUBJECTS = [
    Subject("bibtex", "a.bib", entries, lambda view: [[" ".join(value.split()) for value in cells] for cells in rows(view)],
            **row(fresh, cell(without="=", spelled=str), cell(without="=", spelled=str), lambda rng, _: str(rng.randint(1900, 2030))),
            samples=("bibtex.bib",), corpus=("bibtex/*",), texts=('@misc{a, date="2001~"}\n@book{b,\n title={One\n  two}}\n',)),
    Subject("conf ssh", "ssh_config", all_shown(readers.ssh_settings), ssh_says, in_order=by_text,
            changed=lambda rng, old: ssh_line(rng, old.split()[0]) if old.startswith(("Proxy", "Identity")) else old,
            invented=lambda rng, _: ssh_line(rng, rng.choice(["ProxyCommand", "IdentityFile"])),
            samples=("conf.conf",), corpus=("conf/ssh_config",),
            texts=("Host build\n  ProxyCommand nc x #1\n  IdentityFile=/a # old\n  IdentityFile \"/b #2\"\n",)),
    Subject("crontab system", "etc/cron.d/jobs", **jobs(True), corpus=("crontab/cron.d/*", "crontab/augeas-system/*"),
            texts=("0 1 * * * backup nightly --all\n@daily root date +\\%F",)),
    Subject("crontab user", "crontab", **jobs(False), samples=("crontab",), corpus=("crontab/alpine/*", "crontab/augeas-user/*"),
            texts=("0 2 * * * certbot renew\n", "0 1 * * * /bin/a")),
    Subject("csv", "a.csv", table_reader(strict=True), cells_of, **row(*[cell("\n\t")] * 4), options=("--arg", "titles=0"),
            samples=("csv.csv",), corpus=("csv/bom.csv",), texts=('name,,\nAda,36,"Oslo, N"\n',), fixed=1),
    Subject("csv tabs", "a.tsv", table_reader(delimiter="\t"), cells_of, **row(*[cell("\n\t")] * 2),
            corpus=("csv/*.tsv",), texts=("name\tage\nLee, Ann\t3\nRoy, Bo\t4\n",), fixed=1),
    Subject("csv unquoted", "a.tsv", table_reader(delimiter="\t", quoting=csv.QUOTE_NONE), cells_of, **row(*[cell("\t")] * 2),
            texts=('title\tyear\n"Heroes\t1977\n"Low"\t1977\n12" mix\t1983\n',), fixed=2),
    # Without a >, not even a misquoted value can write a file.
    env_subject("sh", readers.env_of_sh, without=">", expands=True),
    env_subject("python", readers.env),
    # With a ', some values have no spelling that node shares with the others.
    env_subject("node", readers.env_in_node, without="'\\"),
    env_subject("dialect sh", readers.env_of_sh, without=">", expands=True, options=("--arg", "dialect=sh")),
    env_subject("dialect python", readers.env, corpus=("env/*",), options=("--arg", "dialect=python")),
    env_subject("dialect node", readers.env_in_node, corpus=("env/*",), options=("--arg", "dialect=node")),
    Subject("fasta", "a.fa", readers.fasta, lambda view: [line[1:] for line in view.splitlines()],
            **anew(lambda rng, _: f">{name(rng)} {text(rng)}\n"), samples=("fasta.fa",), corpus=("fasta/*",)),
    Subject("fstab", "fstab", lambda path: [([value or "" for value in mount[:4]], mount[4:]) for mount in readers.fstab(path)], cells_of,
            **row(lambda rng, old: "/" + cell("\t")(rng, old[1:]), cell(without="=\"'"), None, cell(without="\"")),
            samples=("fstab",), corpus=("fstab/*/*",), texts=("/dev/a /mnt/ab\\050cd\\051 ext4 ro 0 2\nproc /proc proc\n",)),
    Subject("grep", "a.txt", all_shown(lambda path: readers.run("grep", "-E", "TODO|FIXME", path).splitlines()), str.splitlines,
            **anew(lambda rng, _: f"{rng.choice(['TODO', 'FIXME', 'done'])} {text(rng)}\n"), samples=("grep.txt",), options=("--lens", "grep")),
    Subject("hosts", "hosts", all_shown(readers.hosts),
            lambda view: [(address, *names.lower().split()) for names, address in (line.split(" -> ") for line in view.splitlines())],
            **anew(lambda rng, _: f"{name(rng)} {text(rng, without='é語')} -> 10.0.{rng.randint(250, 256)}.1\n"), samples=("hosts",), corpus=("hosts/*/*",)),
    Subject("ical", "a.ics", events, cells_of, **row(when, cell("\n\t"), cell("\n\t")),
            samples=("ical.ics",), corpus=("ical/*",), texts=(EVENTS,)),
    Subject("ini configparser", "setup.cfg", all_shown(readers.strict_python_config), python_says, **setting(name, text, True),
            split=with_continuations, in_order=by_text, samples=("ini.ini",),
            texts=("[options]\ninstall_requires =\n    requests==2.31\n    rich>=13 ; python_version>'3'\nurl:http://a/?b=c\n[x]\ny = 1 # z\n",)),
    Subject("ini desktop", "a.desktop", all_shown(readers.desktop_entry),
            lambda view: [(*key, unescaped(value.replace("\\s", " "))) for *key, value in last_of_each(settings(view))],
            **setting(name, lambda rng: text(rng).replace("\\;", ";")), in_order=by_text,
            texts=("# A\n[Desktop Entry]\nName=Issue #1\nName[de]=Nr. 1 ; zwei\nExec=run \"a b\"\n[Desktop Action x]\nIcon=x\n",)),
    Subject("ini git", ".gitconfig", all_shown(readers.git_config), git_says, split=with_continuations,
            **setting(name, lambda rng: rng.choice(["{}", '"{}"']).format(text(rng))),
            texts=("[alias]\n\tst = status#short\n\tlg = \"!git log; \\\n\t\techo done\" ; why\n[remote \"up\"]\n\turl = C:\\\\repo\n",)),
    php_subject(),
    Subject("ini samba", "smb.conf", all_shown(readers.samba_options),
            lambda view: [(key, " ".join(value.split())) for _, key, value in settings(view, "") if key.startswith("x:")],
            **setting(lambda rng: f"x:{name(rng)}", lambda rng: " ".join(text(rng).split())), fixed=1, split=with_continuations, in_order=by_text,
            texts=("[global]\n   x:a = one ; two\n; Why\n   x:b = long \\\n     value\n   x:c = #3\n",)),
    Subject("ini systemd", "a.service", all_shown(readers.systemd_flags), systemd_says,
            **anew(lambda rng, _: f"{rng.choice(FLAGS)} = v{text(rng)}\n"), corpus=("ini/*.service",), texts=(UNIT,)),
    Subject("ini unknown", "a.ini", all_shown(readers.python_config), python_says, **setting(name, text), fixed=1,
            split=with_continuations, in_order=by_text, samples=("ini.ini",), texts=("[a]\nb = 1 ; c\nhost:example.org\nd =\n  e==1\n",)),
    Subject("ipynb", "a.ipynb", notebook_cells, cells_said, split=script_cells,
            changed=lambda rng, old: old + text(rng, "\n\t") + "\n", invented=lambda rng, _: f"# %% [markdown]\n{text(rng)}\n",
            samples=("ipynb.ipynb",), corpus=("ipynb/*",)),
    Subject("markdown", "a.md", readers.outline,
            lambda view: [(len(marks), title) for marks, _, title in (line.partition(" ") for line in view.splitlines())],
            **anew(lambda rng, _: f"{'#' * rng.randint(1, 3)} {text(rng)}\n"), samples=("markdown.md",), corpus=("markdown/*",), texts=(README,)),
    Subject("passwd", "passwd", lambda path: [([login, full.rstrip(","), shell], uid) for login, uid, full, shell in readers.passwd(path)],
            lambda view: [[login, full, shell] for login, full, _, shell in rows(view)],
            **row(fresh, *[cell(spelled=str)] * 3), samples=("passwd",), corpus=("passwd/*/*",)),
    Subject("plain", "a.txt", all_shown(lambda path: lines(path.read_text())), lines, **anew(lambda rng, _: text(rng) + "\n"),
            samples=("plain.txt",), options=("--lens", "plain")),
    Subject("po", "a.po", po_read, po_says, **row(lambda rng, old: rng.choice(["Open", "Shut", *[name(rng) + cell("\t\n")(rng, "")] * 6]), cell("\t\n")),
            samples=("po.po",), corpus=("po/*",),
            texts=('msgid ""\nmsgstr "Content-Type: text/plain; charset=ISO-8859-1\\n"\n\n#, fuzzy\nmsgid "Open"\nmsgstr "Zu"\n\nmsgid "Shut"\nmsgstr ""\n',)),
    Subject("properties", "a.properties", all_shown(lambda path: javaproperties.loads(readers.text_of(path), object_pairs_hook=list)),
            lambda view: javaproperties.loads(re.sub(r"^[#!]|(?<!\\):", lambda found: "\\" + found[0], view, flags=re.M), object_pairs_hook=list),
            **setting(name, lambda rng: escaped(text(rng, "\n\t", ":"))), samples=("properties.properties",), corpus=("properties/*",),
            texts=("label=Name: \nother = long \\\n   value\\u00e9\n",)),
    Subject("subtitles srt", "a.srt", **cues(subrip), samples=("subtitles.srt",), corpus=("subtitles/*.srt",)),
    Subject("subtitles vtt", "a.vtt", **cues(web_cues), corpus=("subtitles/*.vtt",),
            texts=("WEBVTT\n\nNOTE a\n\nid\n00:01.000 --> 00:02.000 line:0\nOne\n\n00:03.000 --> 00:04.000\nTwo\n",)),
    Subject("swissprot", "a.swiss", lambda path: [([key, organism.removesuffix(".")], sequence) for key, _, organism, sequence in readers.swissprot(path)],
            lambda view: [[key, organism] for key, _, organism in rows(view)],
            **row(fresh, *[cell(spelled=str)] * 2), samples=("swissprot.txt",), corpus=("swissprot/*",)),
    Subject("toml", "a.toml", all_shown(lambda path: [tomllib.loads(path.read_text())]), lambda view: [tomllib.loads(view)],
            **setting(name, toml_value, True), split=toml_records, samples=("toml.toml",), corpus=("toml/*",)),
    Subject("vcard", "a.vcf", contacts, contacts_said, **row(cell("\n\t"), lambda rng, _: f"+1 {rng.randrange(999)}, 7", cell(without=",")),
            samples=("vcard.vcf",), corpus=("vcard/*",)),
]
