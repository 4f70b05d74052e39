"""The one table of options, from which the flags and the page's controls are made.

They have no defaults here: the library's apply.
"""

from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple

from .._lists import split_conditions
from .._notes import option
from ._values import (
    Arguments,
    eras,
    fusion,
    limits,
    named_file,
    names,
    numbers,
    or_none,
    roster,
    side_file,
    terms,
    unit,
)


class Flag(NamedTuple):
    """One option. With only a parser and a help, the page shows a box for text or a switch."""

    parse: Callable[[str], object]
    """``bool`` for a switch."""
    help: str
    label: str = ""
    """What the page calls it. By default its name."""
    holds: Literal["", "column", "columns"] = ""
    """Whether its value names a column of the file, or several in order."""
    choices: Mapping[str, str] = {}
    """Its usual values, each with the page's words for it."""


Flags = dict[str, Flag]
_CALENDAR = {name: name for name in ("year", "quarter", "month", "week", "day")}

READING: dict[str, Flags] = {
    "any layout": {
        "layout": Flag(
            str, "focal (default), pairs, contacts, positions, groups or matrices", "What a row is"
        ),
        "time": Flag(
            or_none(str),
            "column of times, or several as in date,clock, or none",
            "When was it?",
            "columns",
        ),
        "period": Flag(
            or_none(unit),
            "one network for each year, quarter, month, week, day, 6h, or so many units of time",
            "One network for each",
            choices=_CALENDAR | {"none": "different time in the column"},
        ),
        "occasion": Flag(
            or_none(unit),
            "unit within which observations are repeats, or none",
            "Count further sightings as repeats within each",
            choices={"day": "day", "1h": "hour", "none": "(count no repeats)"},
        ),
        "origin": Flag(
            unit,
            "where periods start, such as 2001-07-01 for field years from July",
            "First period starts at",
        ),
        "directed": Flag(
            bool,
            option("a")
            + " gave and "
            + option("b")
            + " received; likewise a matrix's row, or the groomer",
            "The first individual gave, and the second received",
        ),
        "where": Flag(
            split_conditions,
            "keep only these rows, as in pen=north or status=START,POINT",
            "Keep only some rows",
        ),
        "fill_down": Flag(
            names,
            "columns in which an empty cell repeats the one above",
            "An empty cell repeats the one above, in",
            "columns",
        ),
        "id_within": Flag(
            or_none(str),
            "column, such as a trial, only inside which the IDs are unique",
            "Names are unique only within each",
            "column",
        ),
        "name": Flag(str, "what the source is called, in its levels' names", "Call this source"),
        "id_separator": Flag(
            str,
            "what separates several IDs in a cell",
            "Several IDs in a cell are separated by",
            choices={",": "commas", ";": "semicolons", " ": "spaces", "/": "slashes"},
        ),
        "errors": Flag(
            str,
            "raise (default), or set_aside the rows with an unreadable value",
            "Rows that cannot be read",
            choices={"raise": "Stop and show me", "set_aside": "Leave them out"},
        ),
        "ignore": Flag(
            names, "pseudo-IDs to drop, such as unknown,juvenile", "Names that are no individuals"
        ),
        "roster": Flag(
            roster,
            "the only IDs to keep: a list, or a file with one on each line",
            "Keep only these individuals",
        ),
        "dayfirst": Flag(
            bool, "whether 01/02/2003 is in February", "Dates have the day before the month"
        ),
        "yearfirst": Flag(bool, "whether 18-06-01 is in 2018", "Dates start with a two-digit year"),
        "names": Flag(names, "column names, for a file without a header", "Names for the columns"),
        "sheet": Flag(
            names,
            "sheets of a workbook, objects of an R file, or files in a zip; * for all",
            "Sheets",
        ),
        "timezone": Flag(
            str, "zone of R's times that have none, such as Africa/Kampala", "Time zone"
        ),
        "encoding": Flag(
            str, "text encoding, if not UTF-8, UTF-16 or Windows-1252", "Text encoding"
        ),
        "decimal": Flag(
            str,
            "decimal mark, . or ,",
            "Decimal mark",
            choices={".": "point, as in 1.5", ",": "comma, as in 1,5"},
        ),
        "limits": Flag(limits, "raise a size limit, as in rows=100000000", "Size limits"),
    },
    "focal layout": {
        "focal": Flag(
            str, "column of the individual followed (code)", "Who was followed?", "column"
        ),
        "follow": Flag(
            or_none(str), "column of follows (focal_id), or none", "Number of the follow", "column"
        ),
        "scan": Flag(
            or_none(str),
            "column of scans (scan_id), or none; pairs may have one too",
            "Number of the scan",
            "column",
        ),
        "zones": Flag(
            names,
            "columns of IDs, outermost first (party,prox5,prox2)",
            "Who was near? One column for each zone, farthest first",
            "columns",
        ),
        "groom": Flag(
            or_none(names),
            "columns of groomer and groomee (groomer,groomee), with or without the focal, or none",
            "Who groomed, and who was groomed?",
            "columns",
        ),
        "carry_party": Flag(
            bool, "extend the party over the whole follow", "The party holds for the whole follow"
        ),
    },
    "pairs and contacts layouts": {
        "a": Flag(str, "column of one individual", "One individual", "column"),
        "b": Flag(str, "column of the other, or several", "The other individual", "columns"),
        "level": Flag(str, "column of named levels", "What did they do?", "column"),
        "levels": Flag(
            names,
            "its values, farthest first; a|b share a level",
            "Levels, from farthest to closest",
        ),
        "distance": Flag(
            str, "column of distances, or one for each of " + option("b"), "Distance", "columns"
        ),
        "rssi": Flag(str, "column of signal strengths", "Signal strength", "column"),
        "duration": Flag(str, "column of lengths of time", "Duration", "column"),
        "duration_format": Flag(
            str,
            "what 0:07 means: m:ss or h:mm",
            "0:07 means",
            choices={"m:ss": "seven seconds", "h:mm": "seven minutes"},
        ),
        "end": Flag(
            str,
            "column or columns of the times at which bouts or stays ended",
            "When did it end?",
            "columns",
        ),
        "bins": Flag(
            numbers,
            "edges of distance, signal strength or duration, as in 2,5,10",
            "Where one level ends and the next begins",
        ),
        "counts": Flag(
            names,
            "columns of totals, farthest first",
            "How many times? One column for each level, farthest first",
            "columns",
        ),
        "cumulative": Flag(
            bool,
            "each column of totals includes the closer ones",
            "Each total includes the closer ones",
        ),
        "count_once": Flag(
            bool,
            "a pair listed from both sides at one time is one observation",
            "A-B and B-A at one time are one observation",
        ),
        "step": Flag(
            unit, "time that one row of contacts stands for (20)", "Seconds that one row stands for"
        ),
    },
    "positions and groups layouts": {
        "node": Flag(str, "column of individuals", "Which individual?", "column"),
        "x": Flag(str, "column of x", "East, or x", "column"),
        "y": Flag(str, "column of y", "North, or y", "column"),
        "lon": Flag(str, "column of longitudes", "Longitude", "column"),
        "lat": Flag(str, "column of latitudes", "Latitude", "column"),
        "tick": Flag(
            unit,
            "span within which times count as the same, such as 1min",
            "Times count as the same within",
        ),
        "nearest_tick": Flag(
            bool, "put each fix in the nearest tick", "Round each fix to the nearest such time"
        ),
        "members": Flag(
            str,
            "column that lists a group's members, or several",
            "Who was in the group?",
            "columns",
        ),
        "group": Flag(
            or_none(str),
            "column or columns that tell groups apart, with " + option("node"),
            "Which group or place?",
            "columns",
        ),
        "individuals": Flag(
            side_file,  # The flag also names the file of attributes.
            "columns or rows: where a matrix of 0 and 1 has its individuals",
            "The individuals are the",
            choices={"columns": "columns", "rows": "rows"},
        ),
    },
    "matrices layout": {
        "symmetrize": Flag(
            str,
            "for a directed matrix: sum, mean or max",
            "Make one value of the two sides by their",
            choices={"sum": "sum", "mean": "mean", "max": "larger one"},
        ),
    },
}

ANALYSIS: dict[str, Flags] = {
    "weights": {
        "layer": Flag(
            fusion,
            "what each level is worth: learned (default), unlearned, equal, binary, or as in 1,2,5",
            "Weights of the levels",
        ),
        "repeat_weight": Flag(
            float, "worth of a repeat, with weights of your own (1)", "Worth of a repeat"
        ),
        "objective": Flag(
            str, "consistency (default) or reliability", "How the weights are learned"
        ),
        "solver": Flag(
            str, "auto (default), dense, sparse, probes or adam", "Solver for the weights"
        ),
        "fit_periods": Flag(
            or_none(names),
            "first and last period to fit on, such as 1998,2012",
            "Periods to learn the weights from",
        ),
        "sim": Flag(float, "factor of the similarity term (1)", "Factor of the similarity term"),
        "deg": Flag(float, "factor of the degree term (1)", "Factor of the degree term"),
        "reg": Flag(float, "factor of the penalty (0.001)", "Penalty on the weights"),
        "reduction": Flag(str, "mean (default) or sum", "How the loss is summed"),
        "split": Flag(
            or_none(numbers),
            "training, validation and test shares (8,3,3), or none",
            "Shares for training, validation and test",
        ),
        "starts": Flag(or_none(int), "number of starts (6 + levels)", "Starts of the fit"),
        "select": Flag(
            str,
            "loss that chooses among starts: val (default), test or train",
            "Loss that chooses the start",
        ),
        "probes": Flag(int, "probe vectors, on large graphs (4 to 16)", "Probe vectors"),
        "epochs": Flag(int, "most iterations for a start (5000)", "Most iterations"),
        "patience": Flag(int, "Adam's early stopping (3000)", "Patience of Adam"),
        "lr": Flag(float, "Adam's learning rate (0.1)", "Learning rate of Adam"),
        "resamples": Flag(
            int,
            "bootstrap refits for the intervals (100, or more for a short series); 0 for none",
            "Resamples for the intervals",
        ),
        "confidence": Flag(
            float,
            "level of the intervals of weights and ties (0.9)",
            "Level of the intervals of weights and ties",
        ),
    },
    "ties, communities and bonds": {
        "method": Flag(
            str, "leiden (default), leidenalg, or a cdlib algorithm", "Method for communities"
        ),
        "runs": Flag(int, "runs for each period (100)", "Searches for communities"),
        "resolution": Flag(
            float, "higher gives smaller communities (1)", "Resolution of communities"
        ),
        "consensus": Flag(bool, "keep the runs' consensus, not the best run"),
        "top_k": Flag(
            or_none(int),
            "test mutual top-k partners, not shared communities",
            "Top partners in place of communities",
        ),
        "alpha": Flag(float, "error rate (0.05)", "Error rate"),
        "correction": Flag(
            str,
            "bonferroni (default), holm, tarone, bh, permutation or none",
            "Correction for many tests",
        ),
        "least_ratio": Flag(
            float, "times as much as expected that a tie must be seen (1.5)", "Least ratio of a tie"
        ),
        "permutations": Flag(int, "draws for the permutation correction (199)"),
        "candidates": Flag(str, "pairs to test: auto (default), all or edges", "Pairs to test"),
        "redraws": Flag(
            int,
            "new community searches for each bond's stability (10); 0 for none",
            "Searches for the stability of bonds",
        ),
        "compare_fusions": Flag(
            bool, "find cliques under unlearned and binary weights too (default)"
        ),
        "seed": Flag(int, "random seed (0)", "Random seed"),
    },
    "eras": {
        "eras": Flag(
            eras,
            "auto (default) to search for breaks, dates that you know, or none",
            "Dates at which it may have changed",
        ),
        "least_change": Flag(
            float,
            "smallest change that a search accepts as a break (0.1)",
            "Least change of a break",
        ),
    },
    "individuals and effects": {
        "individuals": Flag(
            side_file,
            "file with a column of IDs, and attributes such as sex or class. To name the sheet or "
            "columns of any such file, write \"{file = 'who.xlsx', id = 'ring'}\"",
            "Attributes of the individuals",
        ),
        "within": Flag(
            or_none(str),
            "attribute, such as troop, within which pairs are compared for ties and effects",
            "Compare pairs only within the same",
        ),
        "explain": Flag(
            terms,
            'terms to test, such as "kin(mother),same(sex),difference(age),own(sex)"',
            "What explains who is together?",
        ),
        "pairs": Flag(
            named_file,
            "NAME=FILE: a term from a matrix, or from two IDs and a value",
            "A value for each pair",
        ),
        "exposure": Flag(
            side_file,
            "file of each pair's opportunity to be seen, for the ties and the effects",
            "How long each pair could be seen",
        ),
        "effect_confidence": Flag(
            float, "level of the effects' intervals (0.95)", "Level of the intervals of effects"
        ),
        "effort": Flag(
            side_file,
            "file of an ID, perhaps a time, and how much it was watched",
            "How much each was watched",
        ),
        "effort_kind": Flag(
            or_none(str),
            "focal, sightings, giver or receiver (that of the layout, or focal)",
            "That effort is",
            choices={
                "focal": "time as the focal",
                "sightings": "how often each was seen",
                "giver": "time as the focal, with only what it gave written down",
                "receiver": "time as the focal, with only what it received written down",
            },
        ),
    },
}

SIDE_KEYS: Flags = {
    "id": Flag(
        str,
        "column of IDs, or none for the effort of the whole group",
        "Which individual?",
        "column",
    ),
    "a": Flag(str, "column of one individual", "One individual", "column"),
    "b": Flag(str, "column of the other", "The other individual", "column"),
    "amount": Flag(str, "column of amounts, or none to count rows", "How much?", "column"),
    "value": Flag(str, "column of values", "The value", "column"),
    "start": Flag(str, "column of starts", "When did it start?", "column"),
    "end": Flag(str, "column of ends", "When did it end?", "column"),
    "time": Flag(str, "column or columns of times, or none", "When was it?", "columns"),
    "total": Flag(bool, "spread each amount over the periods", "Amounts are for the whole study"),
    "unlisted": Flag(
        str, "value of a pair that is not listed, or unknown", "A pair that is not listed has"
    ),
    "add": Flag(bool, "add up rows that agree in all", "Equal rows are further sessions"),
}
"""The keys of a side file that are no options of a reader, or that mean something else there."""

SIMULATION: dict[str, Flags] = {
    "simulated study": {
        "num_animals": Flag(int, "animals (60; the paper has 219)"),
        "num_years": Flag(int, "years with fieldwork (24)"),
        "num_scans": Flag(int, "scans in all (24000; the paper has about 88000)"),
        "num_bonds": Flag(int, "planted pairs"),
        "num_cliques": Flag(int, "planted cliques"),
        "gap": Flag(bool, "leave one year without fieldwork (default)"),
        "split_year": Flag(int, "year in which the group splits"),
        "seed": Flag(int, "random seed (0)"),
    }
}

COMPARISON: dict[str, Flags] = {
    "comparison": {
        "task": Flag(str, "links (default), or labels for the classes of nodes"),
        "methods": Flag(names, "the methods to compare (all)"),
        "cell": Flag(names, "PyGT's recurrent cell, or several as in TGCN,EvolveGCNO (TGCN)"),
        "seeds": Flag(int, "number of seeds (3; for labels, 5)"),
        "by_seed": Flag(bool, "give a row for each seed, in place of their means"),
        "epochs": Flag(int, "training epochs (100; for labels, 60)"),
        "device": Flag(str, "where the networks run, such as cuda (cpu)"),
        "link_level": Flag(
            str, "farthest level that is a link (the farthest that links at most half the pairs)"
        ),
        "split": Flag(numbers, "training, validation and test shares (8,3,3)"),
        "runs": Flag(int, "Leiden runs for each period (100)"),
        "labels": Flag(str, "the attribute in --individuals that holds the classes"),
        "labelled": Flag(int, "examples of each class (3)"),
    }
}


def flag_of(name: str) -> str:
    return "--fusion" if name == "layer" else f"--{name.replace('_', '-')}"


def by_name(groups: dict[str, Flags]) -> Flags:
    return {name: flag for flags in groups.values() for name, flag in flags.items()}


def parser_of(name: str) -> Callable[[str], object] | None:
    """What parses the value of a keyword of ``proxfuse run``, if there is such a keyword."""
    parsers = {key: flag.parse for key, flag in by_name(READING | ANALYSIS).items()}
    parsers["out"], parsers["export"] = str, names
    return parsers.get(name)


def given(arguments: Arguments, groups: dict[str, Flags]) -> Arguments:
    """The keywords of these groups that the user set."""
    return {k: v for k, v in arguments.items() if any(k in flags for flags in groups.values())}
