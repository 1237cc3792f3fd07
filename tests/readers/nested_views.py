"""Reads and writes the `paths` view, and says what one means, all without lensed."""

import json
import re
from typing import NamedTuple

STEP = re.compile(r'\[(\d+)\]|\.?(<<)|\.?(@?)([\w-]+|"(?:[^"\\]|\\.)*")')


class Line(NamedTuple):
    # An index, or a name and for an element its index.
    path: tuple
    tag: str
    # A string, a list of one bare word, or None after a container's tag.
    value: object


def parse(view, lens):
    lines = []
    for text in re.split(r"\n(?!\|)", view)[:-1]:
        path, at = [], int(text.startswith(". ="))
        while not text.startswith(" =", at):
            step = STEP.match(text, at)
            index, merge, mark, name = step.groups()
            if index and lens == "xml":
                path[-1] = (path[-1][0], int(index))
            else:
                path.append(int(index) if index else ("<<", "merge") if merge else (mark + (json.loads(name) if name[0] == '"' else name), None))
            at = step.end()
        tag, rest = re.fullmatch(r"(?: (![^ \n]*))? ?(.*)", text[at + 2 :], re.S).groups("")
        if rest.startswith("\n|"):
            value = "\n".join(line[1:] for line in rest.split("\n|")[1:])
        else:
            value = json.loads(rest) if rest.startswith('"') else [rest] if rest else None
        lines.append(Line(tuple(path), tag, value))
    return lines


def spell(lines, is_xml=False):
    def step(step):
        if isinstance(step, int):
            return f"[{step}]"
        name, index = step
        if index == "merge":
            return ".<<"
        mark, name = ("@", name[1:]) if is_xml and name.startswith("@") else ("", name)
        name = name if re.fullmatch(r"[\w-]+", name) else json.dumps(name, ensure_ascii=False)
        return f".{mark}{name}" + ("" if index is None else f"[{index}]")

    def value(value):
        return "" if value is None else json.dumps(value, ensure_ascii=False) if isinstance(value, str) else value[0]

    paths = ("".join(map(step, line.path)).removeprefix(".") or "." for line in lines)
    return "".join(f"{path} = {line.tag} {value(line.value)}".replace("=  ", "= ", 1) + "\n" for path, line in zip(paths, lines))


def meaning(lines, lens):
    """A value, or a tuple of "list" or "object" and the members, each with its name."""
    root = {}
    for line in (line for line in lines if line.value is not None):
        is_text = lens == "xml" and not line.path[-1][0].startswith("@")
        *parents, last = ("root",) + line.path + ((("", None),) if is_text else ())
        members = root
        for step in parents:
            members = members.setdefault(step, {})
        if not (is_text and line.value == ""):
            members[last] = line.value

    def shaped(members):
        if not isinstance(members, dict):
            return {"{}": ("object", []), "[]": ("list", [])}.get(members[0], members) if isinstance(members, list) else members
        pairs = [(None if isinstance(step, int) else step[0], shaped(inner)) for step, inner in members.items()]
        pairs.sort(key=lambda pair: lens == "xml" and not pair[0].startswith("@"))
        return ("list" if pairs and pairs[0][0] is None else "object", pairs)

    return shaped(root.get("root", {}))
