"""Other people's readers of the formats that nest. Each gives what `nested_views.meaning` does."""

import json
import re
import tomllib
from xml.parsers import expat

import json5
import ruamel.yaml
import yaml


class Unreadable(Exception):
    pass


class Markup(str):
    """The text of an element that has elements too, without their tags."""


def reader(read):
    def guarded(data, name):
        try:
            return read(data, name)
        except (ValueError, LookupError, expat.ExpatError, yaml.YAMLError, ruamel.yaml.YAMLError) as error:
            raise Unreadable(error) from error

    guarded.__name__ = read.__name__
    return guarded


def shaped(value):
    if isinstance(value, tuple):
        return ("object", [(name, shaped(inner)) for name, inner in value])
    if isinstance(value, dict):
        return shaped(tuple(value.items()))
    if isinstance(value, list):
        return ("list", [(None, shaped(item)) for item in value])
    # The reader of JSON5 leaves the halves of a surrogate pair apart.
    return value.encode("utf-16", "surrogatepass").decode("utf-16") if isinstance(value, str) else [value]


@reader
def python_json(data, name):
    if name.endswith(".jsonl"):
        return shaped([json.loads(line, object_pairs_hook=tuple) for line in data.splitlines() if line.strip()])
    return shaped(json.loads(data, object_pairs_hook=tuple))


@reader
def python_json5(data, name):
    """It is slow, so it only judges what the other cannot read."""
    try:
        return python_json(data, name)
    except Unreadable:
        return shaped(json5.loads(data.decode("utf-8-sig"), object_pairs_hook=tuple))


@reader
def python_tomllib(data, _):
    return shaped(tomllib.loads(data.decode()))


def from_events(events, is_string):
    """Aliases are not expanded, and what is no string stays as it is written."""
    stack = [[]]
    for event in events:
        kind = type(event).__name__
        if kind == "ScalarEvent":
            stack[-1].append(event.value if event.style or is_string(event.value) else [event.value or "null"])
        elif kind == "AliasEvent":
            stack[-1].append(["*" + event.anchor])
        elif kind in ("MappingStartEvent", "SequenceStartEvent"):
            stack.append([])
        elif kind == "SequenceEndEvent":
            items = stack.pop()
            stack[-1].append(("list", [(None, item) for item in items]))
        elif kind == "MappingEndEvent":
            nodes = stack.pop()
            if any(isinstance(key, tuple) for key in nodes[::2]):
                raise ValueError("a collection is a key")
            stack[-1].append(("object", list(zip(nodes[::2], nodes[1::2]))))
    documents = stack[0]
    return documents[0] if len(documents) == 1 else ("list", [(None, document) for document in documents])


@reader
def pyyaml(data, _):
    list(yaml.compose_all(data))
    resolver = yaml.resolver.Resolver()
    return from_events(yaml.parse(data), lambda text: resolver.resolve(yaml.ScalarNode, text, (True, False)).endswith(":str"))


@reader
def ruamel_yaml(data, _):
    loader = ruamel.yaml.YAML(typ="safe", pure=True)
    resolve = ruamel.yaml.resolver.VersionedResolver(version=(1, 2)).resolve
    return from_events(loader.parse(data), lambda text: str(resolve(ruamel.yaml.ScalarNode, text, (True, False))).endswith(":str"))


@reader
def python_expat(data, _):
    parser, stack = expat.ParserCreate(), [([], [])]
    parser.ordered_attributes = True

    def start(_, attributes):
        stack.append(([("@" + name, value) for name, value in zip(attributes[::2], attributes[1::2])], []))

    def end(name):
        members, texts = stack.pop()
        attributes = [member for member in members if member[0].startswith("@")]
        own = "".join(text for text in texts if not isinstance(text, Markup))
        if len(attributes) < len(members) and own.strip():
            members = attributes + [("", Markup("".join(texts)))]
        elif len(attributes) == len(members) and own:
            members.append(("", own))
        stack[-1][0].append((name, ("object", members)))
        stack[-1][1].append(Markup("".join(texts)))

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: stack[-1][1].append(text)
    # With this, an entity that the file defines comes as it is written.
    parser.DefaultHandler = lambda text: text.startswith("&") and stack[-1][1].append(text)
    parser.Parse(data, True)
    return ("object", stack[0][0])


READERS = {"json": [python_json5], "yaml": [pyyaml, ruamel_yaml], "xml": [python_expat], "toml": [python_tomllib]}


def is_same_value(shown, read, lens):
    if isinstance(read, Markup):
        text = re.sub(r"<!\[CDATA\[|\]\]>|<!--.*?-->|<[^>]*>|&#?\w+;", "", shown, flags=re.S)
        return isinstance(shown, str) and not set(text) - set(read)
    if not isinstance(shown, list):
        return shown == read
    if lens == "yaml":
        # The other version of YAML may be the one that takes it for no string.
        return read in (shown, shown[0])
    return read == [json5.loads(shown[0]) if lens == "json" else tomllib.loads("k = " + shown[0])["k"]]


def agrees(shown, read, lens, path=""):
    """None, or where the two differ."""
    if not (isinstance(shown, tuple) and isinstance(read, tuple)):
        is_same = not isinstance(shown, tuple) and not isinstance(read, tuple) and is_same_value(shown, read, lens)
        return None if is_same else f"reads {str(read)[:200]!r} at {path}, where the view has {str(shown)[:200]!r}"
    (shape, members), (other_shape, others) = shown, read
    if lens == "toml" and shape == "object" == other_shape:
        members, others = (sorted(pairs, key=lambda pair: pair[0]) for pairs in (members, others))
    # A key that was typed here has to be a string. One of the file's own may be a number.
    names = [[name[0] if isinstance(name, list) and name[0] not in ("no", "1") else name for name, _ in pairs] for pairs in (members, others)]
    if (shape, names[0]) != (other_shape, names[1]):
        return f"reads the {other_shape} {names[1][:40]} at {path}, where the view has the {shape} {names[0][:40]}"
    found = (agrees(one[1], other[1], lens, f"{path}/{one[0]}") for one, other in zip(members, others))
    return next(filter(None, found), None)
