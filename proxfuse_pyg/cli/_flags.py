"""The flags that stand for library keywords. They have no defaults: the library's apply."""

import re
import sys
from argparse import Action, ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from .._checks import InputError
from .._lists import split_conditions, split_list, split_outside_quotes, unquoted

Arguments = dict[str, Any]
"""What argparse has parsed. The library checks each value."""
Flags = dict[str, tuple[Callable[[str], object], str]]
"""For each keyword: what parses its value (``bool`` for a switch), and its help."""


def names(text: str) -> list[str]:
    return split_list(text)


def numbers(text: str) -> list[float]:
    return [float(part) for part in names(text)]


def _unit(text: str) -> str | float | list[str]:
    if "," in text:
        return names(text)
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() else number


def _roster(text: str) -> list[str]:
    from ..tables import read_lines

    if "," not in text and Path(text).is_file():
        return [name for line in read_lines(Path(text)) for name in names(line)]
    return names(text)


def _fusion(text: str) -> str | list[float] | None:
    if text == "learned":
        return None
    return text if text.isalpha() else numbers(text)


def _eras(text: str) -> str | list[str] | None:
    if text.lower() in ("auto", "none"):
        return None if text.lower() == "none" else "auto"
    return names(text)


def _terms(text: str) -> list[str]:
    """A comma inside brackets is part of a column's name."""
    terms = map(unquoted, split_outside_quotes(text, ",", keep_brackets=True))
    return [term for term in terms if term and term.lower() != "none"]


def read_toml(text: str, name: str) -> Arguments:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name} is not valid TOML: {error}") from None


def _side_file(text: str) -> str | Arguments | None:
    """A path, or a study file's keys on one line, as in ``{file = "log.csv", id = "focal"}``."""
    if re.fullmatch(r"\s*\{.*=.*\}\s*", text, re.DOTALL):
        try:
            return read_toml(f"keys = {text.strip()}", text)["keys"]
        except InputError as error:
            raise ArgumentTypeError(f"{error}. Text goes in double quotes.") from None
    return None if text.lower() == "none" else text


def _named_file(text: str) -> dict[str, object]:
    name, source = text.split("=", 1)
    return {name.strip(): _side_file(source) or source}


def _limits(text: str) -> dict[str, int]:
    return {name: int(size) for name, size in (part.split("=") for part in names(text))}


def _or_none(parse: Callable[[str], object]) -> Callable[[str], object]:
    def value(text: str) -> object:
        return None if text.lower() == "none" else parse(text)

    return value


READING: dict[str, Flags] = {
    "any layout": {
        "layout": (str, "focal (default), pairs, contacts, positions, groups or matrices"),
        "time": (
            _or_none(str),
            "column of times, or several as in date,clock, or none",
        ),
        "period": (
            _or_none(_unit),
            "one network for each year, quarter, month, week, day, 6h, or so many units of time",
        ),
        "occasion": (_or_none(_unit), "unit within which observations are repeats, or none"),
        "origin": (_unit, "where bins, spans and field years start"),
        "directed": (bool, "--a gave and --b received; likewise a matrix's row, or the groomer"),
        "where": (split_conditions, "keep only these rows, as in pen=north or status=START,POINT"),
        "id_separator": (str, "what separates several IDs in a cell"),
        "errors": (str, "raise (default), or set_aside the rows with an unreadable value"),
        "ignore": (names, "pseudo-IDs to drop, such as unknown,juvenile"),
        "roster": (_roster, "the only IDs to keep: a list, or a file with one on each line"),
        "dayfirst": (bool, "whether 01/02/2003 is in February"),
        "yearfirst": (bool, "whether 18-06-01 is in 2018"),
        "names": (names, "column names, for a file without a header"),
        "sheet": (
            names,
            "sheets of a workbook, objects of an R file, or files in a zip; * for all",
        ),
        "timezone": (str, "zone of R's times that have none, such as Africa/Kampala"),
        "encoding": (str, "text encoding, if not UTF-8, UTF-16 or Windows-1252"),
        "decimal": (str, "decimal mark, . or ,"),
        "limits": (_limits, "raise a size limit, as in rows=100000000"),
    },
    "focal layout": {
        "focal": (str, "column of the individual followed (code)"),
        "follow": (_or_none(str), "column of follows (focal_id), or none"),
        "scan": (_or_none(str), "column of scans (scan_id), or none"),
        "zones": (names, "columns of IDs, outermost first (party,prox5,prox2)"),
        "groom": (_or_none(names), "two grooming columns (groomer,groomee), or none"),
        "carry_party": (bool, "extend the party over the whole follow"),
    },
    "pairs and contacts layouts": {
        "a": (str, "column of one individual"),
        "b": (str, "column of the other, or several"),
        "level": (str, "column of named levels"),
        "levels": (names, "its values, farthest first; a|b share a level"),
        "distance": (str, "column of distances, or one for each of --b"),
        "rssi": (str, "column of signal strengths"),
        "duration": (str, "column of lengths of time"),
        "duration_format": (str, "what 0:07 means: m:ss or h:mm"),
        "end": (str, "column or columns of the times at which bouts or stays ended"),
        "bins": (numbers, "bin edges for distance, signal strength or contact duration"),
        "counts": (names, "columns of totals, farthest first"),
        "cumulative": (bool, "each column of totals includes the closer ones"),
        "count_once": (bool, "a pair listed from both sides at one time is one observation"),
        "step": (_unit, "time that one row of contacts stands for (20)"),
    },
    "positions and groups layouts": {
        "node": (str, "column of individuals"),
        "x": (str, "column of x"),
        "y": (str, "column of y"),
        "lon": (str, "column of longitudes"),
        "lat": (str, "column of latitudes"),
        "tick": (_unit, "span within which times count as the same, such as 1min"),
        "nearest_tick": (bool, "put each fix in the nearest tick"),
        "members": (str, "column that lists a group's members, or several"),
        "group": (_or_none(str), "column or columns that tell groups apart, with --node"),
        "individuals": (
            _side_file,  # The flag also names the file of attributes.
            "columns or rows: where a matrix of 0 and 1 has its individuals",
        ),
    },
    "matrices layout": {
        "symmetrize": (str, "for a directed matrix: sum, mean or max"),
    },
}

ANALYSIS: dict[str, Flags] = {
    "weights": {
        "layer": (
            _fusion,
            "what each level is worth: learned (default), unlearned, equal, binary, or as in 1,2,5",
        ),
        "repeat_weight": (float, "worth of a repeat, with weights of your own (1)"),
        "objective": (str, "consistency (default) or reliability"),
        "solver": (str, "auto (default), dense, sparse, probes or adam"),
        "fit_periods": (_or_none(names), "first and last period to fit on, such as 1998,2012"),
        "sim": (float, "factor of the similarity term (1)"),
        "deg": (float, "factor of the degree term (1)"),
        "reg": (float, "factor of the penalty (0.001)"),
        "reduction": (str, "mean (default) or sum"),
        "split": (_or_none(numbers), "training, validation and test shares (8,3,3), or none"),
        "starts": (_or_none(int), "number of starts (6 + levels)"),
        "select": (str, "loss that chooses among starts: val (default), test or train"),
        "probes": (int, "probe vectors, on large graphs (4 to 16)"),
        "epochs": (int, "most iterations for a start (5000)"),
        "patience": (int, "Adam's early stopping (3000)"),
        "lr": (float, "Adam's learning rate (0.1)"),
        "resamples": (
            int,
            "bootstrap refits for the intervals (100, or more for a short series); 0 for none",
        ),
        "confidence": (float, "level of the intervals of weights and ties (0.9)"),
    },
    "ties, communities and bonds": {
        "method": (str, "leiden (default), leidenalg, or a cdlib algorithm"),
        "runs": (int, "runs for each period (100)"),
        "resolution": (float, "higher gives smaller communities (1)"),
        "consensus": (bool, "keep the runs' consensus, not the best run"),
        "top_k": (_or_none(int), "test mutual top-k partners, not shared communities"),
        "alpha": (float, "error rate (0.05)"),
        "correction": (str, "bonferroni (default), holm, tarone, bh, permutation or none"),
        "least_ratio": (float, "times as much as expected that a tie must be seen (1.5)"),
        "permutations": (int, "draws for the permutation correction (199)"),
        "candidates": (str, "pairs to test: auto (default), all or edges"),
        "redraws": (int, "new community searches for each bond's stability (10); 0 for none"),
        "compare_fusions": (bool, "find cliques under unlearned and binary weights too (default)"),
        "seed": (int, "random seed (0)"),
    },
    "eras": {
        "eras": (_eras, "auto (default) to search for breaks, dates that you know, or none"),
        "least_change": (float, "smallest change that a search accepts as a break (0.1)"),
    },
    "individuals and effects": {
        "individuals": (
            _side_file,
            "file with a column of IDs, and attributes such as sex or class. To name the sheet or "
            'columns of any such file, write {file = "who.xlsx", sheet = "adults", id = "ring"}',
        ),
        "within": (
            _or_none(str),
            "attribute, such as troop, within which pairs are compared for ties and effects",
        ),
        "explain": (
            _terms,
            "terms to test, such as 'kin(mother),same(sex),difference(age),own(sex)'",
        ),
        "pairs": (_named_file, "NAME=FILE: a term from a matrix, or from two IDs and a value"),
        "exposure": (_side_file, "file of each pair's opportunity to be seen, for --explain"),
        "effect_confidence": (float, "level of the effects' intervals (0.95)"),
        "effort": (_side_file, "file of an ID, perhaps a time, and how much it was watched"),
        "effort_kind": (_or_none(str), "focal or sightings (that of the layout, or focal)"),
    },
}

SIMULATION: dict[str, Flags] = {
    "simulated study": {
        "num_animals": (int, "animals (60; the paper has 219)"),
        "num_years": (int, "years with fieldwork (24)"),
        "num_scans": (int, "scans in all (24000; the paper has about 88000)"),
        "num_bonds": (int, "planted pairs"),
        "num_cliques": (int, "planted cliques"),
        "gap": (bool, "leave one year without fieldwork (default)"),
        "split_year": (int, "year in which the group splits"),
        "seed": (int, "random seed (0)"),
    }
}

COMPARISON: dict[str, Flags] = {
    "comparison": {
        "methods": (names, "the methods to compare (all)"),
        "cell": (str, "PyGT cell: TGCN (default), GConvGRU, GConvLSTM, GCLSTM or DCRNN"),
        "seeds": (int, "number of seeds (3)"),
        "epochs": (int, "training epochs (100)"),
        "split": (numbers, "training, validation and test shares (8,3,3)"),
        "runs": (int, "Leiden runs for each period (100)"),
    }
}


_FLAG_NAMES = {"layer": "--fusion"}


class _Merge(Action):
    """For a flag that may be given again, with further conditions or files."""

    def __call__(
        self, parser: ArgumentParser, found: Namespace, values: object, flag: str | None = None
    ) -> None:
        merged = getattr(found, self.dest, {})
        for key, value in cast(dict[str, list[str] | str], values).items():
            if key in merged and not isinstance(value, list):
                parser.error(f"{flag} names {key} twice")
            merged[key] = merged[key] + value if key in merged else value
        setattr(found, self.dest, merged)


def flag_of(name: str) -> str:
    return _FLAG_NAMES.get(name, f"--{name.replace('_', '-')}")


def add_flags(parser: ArgumentParser, groups: dict[str, Flags]) -> None:
    """A keyword that two groups have becomes one flag, which may be given twice."""
    texts: dict[str, list[str]] = {}
    for flags in groups.values():
        for name, (_, text) in flags.items():
            texts.setdefault(name, []).append(text)
    for title, flags in groups.items():
        group = parser.add_argument_group(title)
        for name, (parse, _) in flags.items():
            if name not in texts:
                continue
            flag, text = flag_of(name), ". Or: ".join(texts.pop(name))
            if parse is bool:
                switch = _ACTIONS.get(name, BooleanOptionalAction)
                group.add_argument(flag, dest=name, help=text, action=switch)
            else:
                action = _ACTIONS.get(name, "store")
                group.add_argument(
                    flag, dest=name, help=text, type=parse, action=action, metavar=flag[2:].upper()
                )


_ACTIONS: dict[str, str | type[Action]] = {
    "where": _Merge,
    "pairs": _Merge,
    "individuals": "append",
    "explain": "extend",
    "json": "store_true",
}


def parser_of(name: str) -> Callable[[str], object] | None:
    """What parses the value of a keyword of ``proxfuse run``, if there is such a keyword."""
    parsers = {
        key: parse for flags in (READING | ANALYSIS).values() for key, (parse, _) in flags.items()
    }
    parsers["out"], parsers["export"] = str, names
    return parsers.get(name)


def given(arguments: Arguments, groups: dict[str, Flags]) -> Arguments:
    """The keywords of these groups that the user set."""
    return {k: v for k, v in arguments.items() if any(k in flags for flags in groups.values())}
