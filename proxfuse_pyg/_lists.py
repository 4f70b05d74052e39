"""Several names in one text, as flags take them. Importing this loads no library.

Commas separate the names. As in a CSV file, a name that holds one goes in double quotes, inside
which a double quote is written twice.
"""

import json
import re
from collections.abc import Iterable, Mapping

_QUOTED = r'"(?:[^"]|"")*"'
_SPECIAL = re.compile(r'[,"=|]')


def split_list(text: str, separator: str = ",") -> list[str]:
    """The names, without their quotes. Empty ones are left out."""
    pieces = split_outside_quotes(text, separator)
    return [unquoted(piece) for piece in pieces if piece.strip()]


def split_conditions(text: str) -> dict[str, list[str]]:
    """Each column's values, from a text such as ``pen=north,status=START,POINT``."""
    conditions: dict[str, list[str]] = {}
    for condition in split_outside_quotes(text, r",(?=[^,=]+=)"):
        column, first, *rest = split_outside_quotes(condition, "=")
        values = split_outside_quotes("=".join([first, *rest]), "[,|]")
        conditions[unquoted(column)] = list(map(unquoted, values))
    return conditions


def join_list(names: Iterable[str]) -> str:
    return ",".join(map(quoted, names))


def quoted(name: str) -> str:
    """The name as it is, if nothing in it could be taken for the end of it."""
    if _SPECIAL.search(name) or name.count("(") != name.count(")"):
        return '"' + name.replace('"', '""') + '"'
    return name


def unquoted(piece: str) -> str:
    piece = piece.strip()
    if re.fullmatch(_QUOTED, piece):
        return piece[1:-1].replace('""', '"')
    return piece


def split_outside_quotes(text: str, separator: str, keep_brackets: bool = False) -> list[str]:
    """Cut at a regular expression. The pieces keep their quotes.

    With ``keep_brackets``, what is in round brackets stays whole too.
    """
    # A quote that follows a letter or a digit, as in 5", opens nothing.
    hidden = re.sub(rf"(?<!\w){_QUOTED}", lambda match: "_" * len(match[0]), text)
    pieces, start = [], 0
    for match in re.finditer(separator, hidden):
        before = hidden[start : match.start()]
        if keep_brackets and before.count("(") > before.count(")"):
            continue
        pieces.append(text[start : match.start()])
        start = match.end()
    return [*pieces, text[start:]]


def as_toml(value: object) -> str:
    """JSON spells text, numbers, switches and lists as TOML does."""
    if isinstance(value, Mapping):
        return (
            f"{{{', '.join(f'{as_toml(key)} = {as_toml(item)}' for key, item in value.items())}}}"
        )
    return json.dumps(value, ensure_ascii=False, default=str)
