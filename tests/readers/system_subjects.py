"""The subjects for a system's tables, lists and instructions, with their readers.

Each reader is told which file to read, and any that writes is given a root folder of its own.
"""

import ctypes as c
import json
import mimetypes
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

import m3u8
from pip._internal.req import req_file

from readers import run
from subjects import Subject, all_shown, anew, by_text, cell, fresh, lines, name, row, rows, text, touched


def on_view(read, spelled=str):
    """What a view says, for one that is in the format itself once it is `spelled`."""

    def says(view):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "view"
            path.write_text(spelled(view))
            return read(path)

    return says


def joined(view):
    """The view with each line that follows a backslash as the file has it."""
    return re.sub(r"(?<=\\\n)> ?", "", view)


# words


def pam_echoes(path):
    """The arguments of each pam_echo, which PAM hands to the conversation."""
    pam, libc, heard = c.CDLL("libpam.so.0"), c.CDLL(None), []
    libc.calloc.restype = c.c_void_p

    class Message(c.Structure):
        _fields_ = [("style", c.c_int), ("text", c.c_char_p)]

    @c.CFUNCTYPE(c.c_int, c.c_int, c.POINTER(c.POINTER(Message)), c.POINTER(c.c_void_p), c.c_void_p)
    def hear(count, messages, answers, _):
        heard.extend(messages[number].contents.text.decode() for number in range(count))
        answers[0] = libc.calloc(count, 16)
        return 0

    conversation, handle = (c.c_void_p * 2)(c.cast(hear, c.c_void_p), None), c.c_void_p()
    assert pam.pam_start_confdir(path.name.encode(), b"nobody", conversation, bytes(path.parent), c.byref(handle)) == 0
    pam.pam_end(handle, pam.pam_open_session(handle, 0))
    return heard


def pam_says(view):
    arguments = lambda cell: re.findall(r"\[((?:\\.|[^\]])*)\]|(\S+)", cell)
    return [" ".join(bare or within.replace("\\]", "]") for within, bare in arguments(cells[3])) for cells in rows(view)]


def mime_types(path):
    found = []
    table = mimetypes.MimeTypes()
    table.add_type = lambda kind, extension, strict: found.append((kind, extension[1:]))
    table.read(path)
    return found


def zone_records(path):
    """With `-i none`, it looks up no name."""
    return sorted(run("named-checkzone", "-q", "-i", "none", "-D", "-o", "-", "a.example", path).splitlines())


def zone_says(view):
    assert ";" not in re.sub(r'\\.|"(\\.|[^"])*"', "", view), "the view holds a comment"
    return on_view(zone_records)(view)


def files_made(path):
    with tempfile.TemporaryDirectory() as root:
        run("systemd-tmpfiles", f"--root={root}", "--create", path)
        return [("/" + file.name, file.read_text()) for file in Path(root).iterdir() if file.is_file()]


def users_made(path):
    with tempfile.TemporaryDirectory() as root:
        (Path(root) / "etc").mkdir()
        run("systemd-sysusers", f"--root={root}", path)
        accounts = [line.split(":") for line in (Path(root) / "etc/passwd").read_text().splitlines()]
        return [(account[0], account[4]) for account in accounts]


def apt_sources(path):
    """What apt would fetch. It connects to nothing."""
    options = [f"-oDir::Etc::SourceList={path}", "-oDir::Etc::SourceParts=-", "-oAPT::Architectures=amd64"]
    listed = run("apt-get", *options, "indextargets", "--no-release-info", "--format", "$(RELEASE) $(COMPONENT)", "Created-By: Packages")
    return {tuple(line.split()) for line in listed.splitlines()}


# colons


def groups(path):
    """As the C library reads it."""

    class Group(c.Structure):
        _fields_ = [("name", c.c_char_p), ("password", c.c_char_p), ("id", c.c_uint), ("members", c.POINTER(c.c_char_p))]

    libc = c.CDLL(None)
    libc.fopen.restype, libc.fgetgrent.restype = c.c_void_p, c.POINTER(Group)
    file, found = c.c_void_p(libc.fopen(bytes(path), b"r")), []
    while group := libc.fgetgrent(file):
        group, members = group.contents, []
        while member := group.members[len(members)]:
            members.append(member.decode())
        found.append(([group.name.decode(), str(group.id), members], group.password))
    libc.fclose(file)
    return found


def resources(path):
    """As Xlib reads them, and writes them out again."""
    xlib, copy = c.CDLL("libX11.so.6"), path.with_suffix(".out")
    xlib.XrmGetFileDatabase.restype = c.c_void_p
    xlib.XrmInitialize()
    xlib.XrmPutFileDatabase(c.c_void_p(xlib.XrmGetFileDatabase(bytes(path))), bytes(copy))
    return copy.read_bytes().splitlines()


# items

PATTERNS = {"a": "a", "#a": "#a", "a #b": "a #b", " a": " a", "a\\ ": "a ", "\\!a": "!a", "a;b": "a;b", "a\\\\": "a\\"}


def ignored(path):
    run("git", "init", "--quiet", path.parent)
    names = "\0".join(PATTERNS.values())
    done = subprocess.run(["git", "-C", path.parent, "check-ignore", "--stdin", "-z"], input=names, capture_output=True, text=True)
    assert not done.stderr, done.stderr
    return done.stdout.split("\0")[:-1]


def with_indented(view):
    return re.findall(r"[^\n]*\n(?:[ \t>][^\n]*\n)*", view)


def tracks(path):
    return [([track.uri, track.title or ""], track.duration) for track in m3u8.load(str(path)).segments]


# stanzas, dockerfile and sudoers


def stanzas(path):
    """As dpkg reads them."""
    script = """open my $file, "<", $ARGV[0]; my @all;
        while (1) { my $s = Dpkg::Control::HashCore->new; $s->parse($file, "it") or last; push @all, [map { [lc, $s->{$_}] } keys %$s] }
        print JSON::PP->new->encode(\\@all)"""
    return json.loads(run("perl", "-MDpkg::Control::HashCore", "-MJSON::PP", "-e", script, path))


def stanzas_said(view):
    def field(written):
        first, *rest = written.splitlines()
        key, _, value = first.partition(":")
        return [key.lower(), "\n".join([value.strip(), *(re.sub(r"^\.(?=\.*$)", "", line[1:]) for line in rest)])]

    return [list(map(field, re.findall(r".+\n(?:[ \t].*\n)*", stanza))) for stanza in re.findall(r"(?:.+\n)+", view)]


def field(rng, old):
    return rng.choice([f"{name(rng)}: {text(rng)}\n"] * 3 + [f" {text(rng)}\n", f"{text(rng)}: x\n", "\n", old])


def instructions(path):
    """As BuildKit reads them."""
    # It starts Go's threads, which would hang a process that is forked after that.
    import dockerfile

    return [(" ".join(command.original.split("\n")[0].split()), [document.content for document in command.heredocs])
            for command in dockerfile.parse_file(str(path))]


def instruction_records(view):
    return re.findall(r".*<<\\?EOF.*\n(?:.*\n)*?EOF\n|(?:.*\\\n)*.*\n", view)


def instructions_said(view):
    def said(record):
        first, *body = lines(re.sub(r"\\\n", "", joined(record)))
        return " ".join(first.split()), ["".join(body[:-1])] if body else []

    return [said(record) for record in instruction_records(view) if not record.startswith("#")]


def instruction(rng, _):
    shape = rng.choice(["RUN a {}\n", "RUN a {}\n", "RUN a \\\n  {}\n", "RUN <<EOF\n{}\nEOF\n",
                        "RUN a <<\\EOF \\\n  b\n#{}\nEOF\n", "USER {}\n"])
    return shape.format(text(rng, without="["))


def sudo_rules(path):
    run("visudo", "--check", "--quiet", "--file", path)
    return [json.loads(run("cvtsudoers", "--output-format=json", path))]


def sudo_says(view):
    assert not re.search(r"(?<!\\)#(?!-?\d)", re.sub(r'"(\\.|[^"])*"', "", view)), "the view holds a comment"
    return on_view(sudo_rules)(view)


def sudo_rule(rng, old):
    if rng.random() < 0.3:
        return touched(rng, old[:-1], text(rng)) + "\n" if not old.startswith("Defaults") else old
    shape = rng.choice(["bo ALL = /bin/a {}\n", "bo ALL = (root) /bin/{}\n", "{} ALL = ALL\n", "bo {} = ALL\n", "bo ALL = ({}) ALL\n",
                        'Defaults passprompt="{}"\n', "Defaults passprompt={}\n", 'bo ALL = /bin/a "{}"\n'])
    return shape.format(text(rng))


def exim_lines(text):
    """Exim does not start without an account of its own, so this follows its specification instead."""
    found, is_open = [], False
    for line in map(str.strip, text.splitlines()):
        if line.startswith("#") or not line and not is_open:
            continue
        found.append((found.pop() if is_open else "") + line.removesuffix("\\"))
        is_open = line.endswith("\\")
    return [[" ".join(key.split()), value.strip()] for key, _, value in (line.partition("=") for line in found)]


words = lambda **options: cell(spelled=str, **options)

SUBJECTS = [
    Subject("colons group", "group", groups, lambda view: [[key, number, re.findall(r"[^, ]+", members)] for key, number, members in rows(view)],
            **row(fresh, lambda rng, _: str(rng.randrange(9999)), words()), samples=("colons.group",)),
    Subject("colons resources", ".Xresources", all_shown(resources), on_view(resources, lambda view: re.sub(r"(?m)^(\S+)\t", r"\1:", joined(view))),
            **anew(lambda rng, _: f"*{name(rng)}\t{text(rng)}\n"), split=with_indented, in_order=by_text,
            texts=("! Dark\n*font:   fixed ! no comment\nA.b : one\\n\\\n  two\\\nthree\n*c:\n",)),
    Subject("dockerfile", "Dockerfile", all_shown(instructions), instructions_said, **anew(instruction),
            split=instruction_records, samples=("dockerfile",), fixed=1,
            texts=('# syntax=a\nFROM b\n# check=c\nRUN d <<\\EOF >e \\\n  f\n#!/bin/sh\nEOF\nRUN g \\\n# h\n  i\nRUN "j <<k l"\n',)),
    Subject("exim", "exim4.conf", all_shown(lambda path: exim_lines(path.read_text())), lambda view: exim_lines(joined(view)), split=with_indented,
            **anew(lambda rng, _: rng.choice(["a = {}\n", "deny b = {}\n", "c = d \\\n  e{}\n"]).format(text(rng))), samples=("exim.conf",),
            texts=("a=b # c\n  d = e \\\n# f\n  g\n",)),
    Subject("items gitignore", ".gitignore", all_shown(ignored), lambda view: {PATTERNS[line] for line in view.splitlines()},
            **anew(lambda rng, _: rng.choice(list(PATTERNS)) + "\n"), in_order=by_text, texts=("#a\na  \n\n a\n", "\\#a\na #b\n")),
    Subject("items playlist", "a.m3u", tracks, rows, **row(words(), words()),
            texts=("#EXTM3U\n# Slow\n#EXTINF:61,One, two\na b.ogg\n\n#EXTINF:62,#3\nhttp://c/#d\n",)),
    Subject("items requirements", "requirements.txt", all_shown(lambda path: [line for _, line in req_file.preprocess(path.read_text())]),
            lambda view: joined(view).replace("\\\n", "").splitlines(), split=with_indented,
            **anew(lambda rng, _: rng.choice(["{}\n", "a \\\n  {}\n"]).format(text(rng))),
            texts=("# Pins\na==1 \\\n    --hash=sha256:0  # old\n    # via b\n-e git+u#egg=c\nb>=2 ; python_version > '3'\n",)),
    Subject("stanzas", "control", all_shown(stanzas), stanzas_said, **anew(field), samples=("stanzas.sources",),
            texts=("Source: a\nBuild-Depends: b,\n# c\n d\n \n\nPackage: a\nDescription:one # two\n three\n .\n  four\n",)),
    Subject("sudoers", "sudoers", all_shown(sudo_rules), sudo_says, **anew(sudo_rule), samples=("sudoers",)),
    Subject("words mime", "mime.types", all_shown(mime_types),
            lambda view: [(kind, extension) for kind, *rest in rows(view) for extension in "".join(rest).split()],
            **row(lambda rng, _: f"x/{name(rng)}", words()), texts=("# Text\ntext/html\t\thtml htm\nimage/png  png\n",)),
    Subject("words pam", "pam.d/till", all_shown(pam_echoes), pam_says, **row(None, None, None, words(without="%")),
            texts=("# Hello\nsession optional pam_echo.so one \\\n  [two three]#4\nsession  [default=ok]\tpam_echo.so  five\n",)),
    Subject("words sources", "sources.list", all_shown(apt_sources),
            lambda view: {(suite, part) for _, _, suite, parts in rows(view) for part in parts.split()},
            **row(None, None, fresh, words(without="%$")), in_order=by_text,
            texts=("# Ours\ndeb [ arch=amd64 ] file:/srv/a  stable main contrib#old\ndeb file:/srv/b testing main\n",)),
    Subject("words sysusers", "sysusers.d/a.conf", all_shown(users_made),
            lambda view: [(cells[1], shlex.split(cells[3])[0]) for cells in rows(view)], in_order=by_text,
            **row(None, fresh, None, lambda rng, _: rng.choice(["x{}", '"x{}"']).format(text(rng, without="%\\"))),
            texts=('# The till\nu till  -  "Till #1"  /srv\nu oven - Oven\n',)),
    Subject("words tmpfiles", "tmpfiles.d/a.conf", all_shown(files_made), lambda view: [(cells[1], cells[6]) for cells in rows(view)],
            **row(None, lambda rng, _: f"/{name(rng)}", None, None, None, None, lambda rng, old: "x" + words(without="%\\")(rng, old)),
            in_order=by_text, texts=("# Signs\nf /a 0644 - - -  open  # now\nf  /b - - - - shut\n",)),
    Subject("words zone", "example.zone", all_shown(zone_records), zone_says, fixed=3,
            **anew(lambda rng, _: f"n{rng.randrange(99)}\t\tTXT\t" + rng.choice(['x{}', '"{}"', '( "a" x{} )']).format(text(rng, without="\\")) + "\n"),
            texts=('$TTL 1h\n@ IN SOA a. b. ( 1 ; serial\n  2 3 4 5 )\n  NS c.\n; Ours\nw 60 TXT "a;b" ; c\nx IN TXT ( "d" ; e\n  "f" )\n',)),
]
