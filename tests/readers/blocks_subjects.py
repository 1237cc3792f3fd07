"""Files of blocks in braces, their own readers, and their views, all without lensed."""

import json
import re
import subprocess
from pathlib import Path
from typing import Callable, NamedTuple

import crossplane
import hcl2
import lark

SAMPLES = Path(__file__).resolve().parents[2] / "lenses" / "samples"
LENSES = ["braces", "hcl"]
STEP = re.compile(r'\.?([\w-]+|"(?:[^"\\]|\\.)*")(?:\[(\d+)\])?')


class Unreadable(Exception):
    pass


class Line(NamedTuple):
    # Each step is a name and its index, or None.
    path: tuple
    # A string, or a list of one text as it is written.
    value: object


def parse(view):
    lines = []
    for text in re.split(r"\n(?!\|)", view)[:-1]:
        path, at = [], 0
        while not text.startswith(" =", at):
            step = STEP.match(text, at)
            path.append((json.loads(step[1]) if step[1][0] == '"' else step[1], step[2] and int(step[2])))
            at = step.end()
        first, *others = (part[1:] for part in text[at + 2 :].split("\n|"))
        if others and not first:
            value = "\n".join(others)
        else:
            value = json.loads(first) if re.fullmatch(r'"([^"\\]|\\.)*"', first) else ["\n".join([first, *others])]
        lines.append(Line(tuple(path), value))
    return lines


def spell(lines):
    def step(name, index):
        return (name if re.fullmatch(r"[\w-]+", name) else json.dumps(name)) + ("" if index is None else f"[{index}]")

    def value(value):
        return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else value[0].replace("\n", "\n| ")

    return "".join(".".join(step(*it) for it in line.path) + f" = {value(line.value)}\n" for line in lines)


def printed(lines, dialect):
    """A file that means what the lines do."""
    root = {}
    for line in lines:
        *parents, (name, index) = line.path
        is_item = index is not None and name in ("NeverAutoRemove", "acl staff", "forwarders", "allow-query")
        members = root
        for step in parents + [(name, None)] * is_item:
            members = members.setdefault(step, {})
        members["" if is_item else name, index] = {} if line.value == ["{}"] else line.value

    def member(name, index, value):
        if isinstance(value, dict):
            keyword, *labels = name.split(" ")
            if dialect in ("hcl", "bind"):
                name = " ".join([keyword, *(f'"{label}"' for label in labels)])
            is_object = dialect == "hcl" and not labels and index is None
            return f"{name} {'= ' * is_object}{{\n{body(value)}}}{';' * (dialect in ('apt', 'bind'))}\n"
        if dialect == "logrotate":
            return f"{name}\n{value}\nendscript\n" if isinstance(value, str) else f"{name} {value[0]}\n"
        if isinstance(value, str):
            verbatim = {"apt": value, "bind": value.replace('"', '\\"')}
            value = [f'"{verbatim[dialect]}"' if dialect in verbatim else json.dumps(value, ensure_ascii=False)]
        return f"{name} = {value[0]}\n" if dialect == "hcl" else f"{name} {value[0]};\n"

    def body(members):
        return "".join(member(*step, value) for step, value in members.items())

    return body(root)


def output(*command, **options):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    if done.returncode or "error: " in done.stdout:
        raise Unreadable(done.stdout)
    return done.stdout


def read_nginx(path):
    def bare(block):
        return [(it["directive"], it["args"], bare(it["block"]) if "block" in it else None) for it in block]

    read = crossplane.parse(str(path), single=True, check_ctx=False, check_args=False)
    if read["errors"]:
        raise Unreadable(read["errors"])
    return bare(read["config"][0]["parsed"])


def read_logrotate(path):
    """With --debug it changes nothing and runs no script, but says all that it would do."""
    for name in "abc":
        (path.parent / f"{name}.log").write_text("text\n")
    said = output("/usr/sbin/logrotate", "--debug", "--force", "--state", path.parent / "state", path)
    said = re.sub(r"(?m)^ *(Now|Last rotated at).*\n", "", said)
    return re.sub(r'\s+', " ", said)


def read_apt(path):
    (empty := path.parent / "empty.conf").write_text(f'Dir::Etc "{path.parent}/none";\n')
    return output("apt-config", "--config-file", path, "dump", env={"APT_CONFIG": empty, "PATH": "/usr/bin"})


def read_hcl(path):
    """It leaves a string's escapes as they are, so those are decoded here."""

    def decoded(value):
        if isinstance(value, dict):
            return [(key, decoded(inner)) for key, inner in value.items() if not key.endswith("comments__")]
        if isinstance(value, list):
            return [decoded(inner) for inner in value]
        if isinstance(value, str) and (heredoc := re.fullmatch(r'"<<(-?)(\w+)\n(.*\n) *\2"', value, re.S)):
            margin = min(map(len, re.findall(r"(?m)^( *)\S", heredoc[3]))) if heredoc[1] else 0
            return re.sub(rf"(?m)^ {{{margin}}}", "", heredoc[3])
        return json.loads(value) if isinstance(value, str) and value.startswith('"') else value

    try:
        return decoded(hcl2.loads(path.read_text()))
    except lark.LarkError as error:
        raise Unreadable(error) from error


def has(wanted, read):
    return read == wanted or isinstance(read, (list, tuple)) and any(has(wanted, inner) for inner in read)


class Subject(NamedTuple):
    file: str
    text: str
    read: Callable
    # Whether what the reader gave has this string.
    finds: Callable
    # The lines of the view that can take any string.
    strings: str
    # Lines to add, where "?" stands for any string.
    additions: list
    renames: dict


SUBJECTS = {
    "nginx": Subject(
        "site.nginx",
        (SAMPLES / "braces.nginx").read_text() + "map $a $b { default 'x'; ~^c#d 1; }\nlog_format a '$a '\n  '$b';\n",
        read_nginx,
        # Of the escapes, crossplane decodes only that of the quote.
        lambda text, read: has(text.replace("\\", "\\\\").replace("\n", "\\n"), read),
        "auth_basic|default",
        ['server.index = "?"', "server.listen[9] = 443 ssl", 'server."location = /a".internal =', '"map $a $b".k = "?"', 'server[4].root = "?"'],
        {"location /": "location ~ \\.php$", "upstream shop": "upstream b", "expires": "alias"},
    ),
    "logrotate": Subject(
        "logrotate.conf",
        "# For all\nrotate 2\n\nFOLDER/a.log {\n\tsize=1\n\t# Smaller\n\tcompress\n\tpostrotate\n\t\tkill a # live\n\t\techo }\n\tendscript\n}\n"
        '"FOLDER/b.log"\n{\n  rotate 3\n  copytruncate\n}\n',
        read_logrotate,
        lambda text, read: " ".join(text.split()) in read,
        "postrotate",
        ['"FOLDER/a.log".prerotate = "?"', '"FOLDER/c.log".firstaction = "?"', '"FOLDER/c.log".rotate = 1', "dateext ="],
        {"postrotate": "lastaction", "copytruncate": "copy", "compress": "nocompress"},
    ),
    "apt": Subject(
        "apt.conf",
        '// Ours\nAcquire::Languages "none"; # few\nAPT\n{\n  NeverAutoRemove\n  {\n    /* Kernels */\n    "^linux-.*\\.";\n    "a//b";\n  };\n'
        '  Get { Assume-Yes "true"; Fix-Broken false }\n};\n#clear Dir::Ignore-Files-Silently;\n',
        read_apt,
        lambda text, read: f' "{text}";\n' in read,
        "",
        ['APT.NeverAutoRemove[9] = "?"', 'APT.Get.More = "?"', '"A::B" = "?"', 'C.D.E = "?"'],
        {"Get": "Cache", "Acquire::Languages": "Acquire::Other", "Assume-Yes": "Quiet"},
    ),
    "bind": Subject(
        "named.conf",
        '// Who\nacl staff { 10.0.0.0/8; !10.1.1.1; };\noptions {\n\tversion "none"; # hidden\n\tforwarders {\n\t\t/* Ours */\n\t\t192.0.2.1;\n'
        '\t\t192.0.2.2 port 54;\n\t};\n\trecursion no;\n};\ncontrols { inet 127.0.0.1 allow { localhost; }; };\n'
        'zone "a.example" {\n\ttype primary;\n\tfile "db.a";\n};\n',
        lambda path: output("named-checkconf", "-p", path),
        lambda text, read: f' "{text}";\n' in read.replace('\\"', '"'),
        "version|file",
        ['options.hostname = "?"', "options.forwarders[9] = ::1", "options.allow-query[0] = any", '"zone b".type = primary\n"zone b".file = "?"'],
        {"zone a.example": "zone 0/25.2.0.192.in-addr.arpa", "version": "server-id", "recursion": "notify"},
    ),
    "hcl": Subject(
        "main.tf",
        (SAMPLES / "hcl.tf").read_text() + 'output "a" { value = [\n  1, # one\n] }\n',
        read_hcl,
        has,
        "",
        ['top = "?"', '"output a".description = "?"', '"resource aws_instance web".tags.K = "?"', 'locals[0].a.b = "?"', "c = a ? 1 : -2", "d[0] = {}"],
        {"variable region": "variable zone", "tags": "labels", "lifecycle": "timeouts", "Team": "Owner"},
    ),
}
