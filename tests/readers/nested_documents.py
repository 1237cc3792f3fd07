"""Seeded documents in many styles, written by other people's libraries or piece by piece."""

import json
from xml.sax.saxutils import escape, quoteattr

import yaml

STRINGS = [
    "word", "two words", "", " padded ", "no", "on", "y", "~", "null", "1.10", "1e3", "0o17", "1_000", "12:30", "2024-01-02",
    "a: b", "*x", "&y", "- z", "# no comment", "a #b", "[1, 2]", "{a}", "]]>", "<b>", "&amp;", "it's", 'say "hi"', "back\\slash",
    "%", "@at", "`", "|", ">", "?", "---", "=", "tab\there", "é語😀", "\x01\x7f\x85\u2028", "line\n", "one\ntwo\n", "one\n\ntwo",
    " one\ntwo", "one\n  two\n\n\n", "\none\ntwo", "a\n# b\n", "'''", '"""\n"', "// not\n/* this */",
]  # fmt: skip


def data(rng, depth=0):
    if depth == 0 or depth < 4 and rng.random() < 0.45:
        count = rng.randint(2 if depth == 0 else 0, 4)
        if rng.random() < 0.4:
            return [data(rng, depth + 1) for _ in range(count)]
        return {name: data(rng, depth + 1) for name in rng.sample(["a", "b", "key", "two words", "x.y", "é", "on"], count)}
    return rng.choice([rng.choice(STRINGS), rng.choice(STRINGS), "long words " * 12 + "end", 1, 2.5, True, None])


def with_comments(rng, text, mark, is_safe):
    lines = []
    for number, line in enumerate(text.splitlines()):
        if is_safe(line) and rng.random() < 0.3:
            indent = line[: len(line) - len(line.lstrip())]
            lines += rng.choice([[f"{indent}{mark} above {number}"], ["", f"{indent}{mark} loose {number}", ""], [""]])
        lines.append(line + (f" {mark} beside {number}" if is_safe(line) and rng.random() < 0.2 else ""))
    return "\n".join(lines) + rng.choice(["\n", "\n", ""])


def json_text(rng):
    indent = rng.choice([None, None, 2, 4, "\t"])
    separators = rng.choice([(",", ":"), (", ", ": "), (", ", " : ")]) if indent is None else (",", ": ")
    text = json.dumps(data(rng), indent=indent, separators=separators, ensure_ascii=rng.random() < 0.5 or indent is not None)
    if indent is None:
        return text
    if rng.random() < 0.3:
        text = "\n".join(line if line.endswith((",", "[", "{")) or line[0] in "]}" else line + "," for line in text.split("\n"))
    return with_comments(rng, text, "//", lambda _: True) if rng.random() < 0.6 else text + "\n"


def yaml_text(rng):
    class Dumper(yaml.SafeDumper):
        def increase_indent(self, flow=False, indentless=False):
            return super().increase_indent(flow, indentless and is_indentless)

    def string(dumper, text):
        style = rng.choice(["|", ">", '"', "'"] if "\n" in text or len(text) > 99 else [None, None, None, "'", '"'])
        return dumper.represent_scalar("tag:yaml.org,2002:str", text, style or ("'" if text in ("y", "1e3", "0o17") else None))

    is_indentless, documents = rng.random() < 0.5, [data(rng) for _ in range(rng.choice([1, 1, 1, 3]))]
    Dumper.add_representer(str, string)
    text = yaml.dump_all(
        documents, Dumper=Dumper, sort_keys=False, indent=rng.choice([2, 4]), width=rng.choice([40, 999]),
        default_flow_style=rng.choice([False, False, None, True]), explicit_start=rng.random() < 0.3, allow_unicode=False,
    )  # fmt: skip
    for _ in range(5):
        commented = with_comments(rng, text, "#", lambda line: line.endswith((":", "1", "true", "null")))
        try:
            if list(yaml.safe_load_all(commented)) == documents:
                return commented
        except yaml.YAMLError:
            pass
    return text


def xml_text(rng):
    texts = [text for text in STRINGS if "\x01" not in text]
    step = rng.choice(["", "  ", "\t"])

    def element(depth):
        name, line = rng.choice(["a", "b", "item", "item"]), "\n" + step * depth if step else ""
        attributes = "".join(f" {key}={quoteattr(rng.choice(texts))}" for key in rng.sample(["id", "x"], rng.randint(0, 2)))
        text = rng.choice(texts)
        if depth == 0 or depth < 3 and rng.random() < 0.5:
            inner = line + step
            members = (inner + rng.choice(["", "", f"<!-- above -->{inner}"]) + element(depth + 1) for _ in range(rng.randint(2, 4)))
            content = "".join(members) + line
        else:
            content = rng.choice([None, escape(text), escape(text), "<![CDATA[" + text.replace("]]>", "") + "]]>", "See <i>this</i>"])
        return f"<{name}{attributes}" + (rng.choice(["/>", " />"]) if content is None else f">{content}</{name}>")

    return rng.choice(["", '<?xml version="1.0"?>\n']) + element(0) + "\n"


def toml_text(rng):
    def value(inner):
        if isinstance(inner, dict):
            return "{ " + ", ".join(f"{json.dumps(name)} = {value(item)}" for name, item in inner.items()) + " }"
        if isinstance(inner, list):
            return "[" + ", ".join(map(value, inner)) + "]"
        return json.dumps(inner if inner is not None else 0, ensure_ascii=False).replace("\x7f", "").replace("\u2028", "").replace("\x85", "")

    lines = []
    for header in ["", *rng.sample(["[a]", "[a.b]", "[[c]]", "[[c]]", "[d.e]", '["f g"]'], 4)]:
        keys = rng.sample(["k", "l", "m.n", "m.o", '"p q"'], rng.randint(1, 4))
        lines += [header, *(f"{key} = {value(data(rng, 2))}" for key in keys), ""]
    return with_comments(rng, "\n".join(lines), "#", bool)


def generated(lens, rng):
    return {"json": json_text, "yaml": yaml_text, "xml": xml_text, "toml": toml_text}[lens](rng)
