"""Choosing among the sheets of a workbook, or the objects of an R file."""

from collections.abc import Mapping, Sequence

from .._checks import InputError
from .._keywords import as_list
from ._cells import fold
from ._header import Row, best_header
from ._options import ReadOptions


class SeveralTables(InputError):
    titles: list[str]


def choose_tables(
    heads: Mapping[str, Sequence[Row]],
    name: str,
    wanted: Sequence[str],
    options: ReadOptions,
    kind: str = "sheet",
) -> list[str]:
    """Those that ``options.sheet`` names, or else the one whose first rows fit best."""
    if options.sheet is not None:
        return named_tables(list(heads), name, options, kind)
    fits = {title: best_header(head, wanted)[0] for title, head in heads.items()}
    best = [title for title, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1 and any(fits[best[0]]):
        error = SeveralTables(
            f"{name}: the {kind}s {best} could each be the data. "
            "Name one or several with sheet= (--sheet)."
        )
        error.titles = best
        raise error
    return best[:1]


def named_tables(titles: list[str], name: str, options: ReadOptions, kind: str) -> list[str]:
    by_key: dict[object, str] = dict(enumerate(titles))
    by_key |= {str(position): title for position, title in enumerate(titles)}
    by_key |= {fold(title): title for title in titles}
    keys = [fold(key) if isinstance(key, str) else key for key in as_list(options.sheet)]
    if not all(key in by_key for key in keys):
        raise InputError(f"{name} has no {kind} {options.sheet!r}. Its {kind}s are: {titles}")
    return [by_key[key] for key in keys]
