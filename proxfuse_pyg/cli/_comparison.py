"""``proxfuse compare``. Like the other commands, it imports what it needs when it runs."""

from __future__ import annotations

import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from .._checks import ArgumentError, InputWarning, check_choice, warn_of_options, without_effect
from ..study import COMPARISON, READING, Arguments, flag_of, for_the_command, given, resolve
from ._commands import read_sources

if TYPE_CHECKING:
    import pandas as pd

    from ..comparing import Style
    from ..datasets import DatasetLoader
    from ..signal import MultiplexSignal

DATASETS = ("synthetic", "simulated", "workplace", "haslemere", "school")
_STYLE_OF_FILE: dict[str, Style] = {".csv": "csv", ".md": "markdown", ".tex": "latex"}
_OWN_FLAGS = {"links": ("link_level", "split", "runs"), "labels": ("labels", "labelled")}
"""Those that only one of the two tasks has."""


def compare(arguments: Arguments) -> None:
    from .._atomic import creating
    from ..comparing import STYLES, format_comparison

    style = arguments.get("format", "markdown")
    check_choice("--format", style, STYLES)
    out = Path(arguments["out"]) if "out" in arguments else None
    if out is not None and out.exists():
        raise FileExistsError(f"{out} exists. Move it, or choose another name.")
    if arguments.get("dataset") in (None, "synthetic", "simulated"):
        warn_of_options(without_effect("without a download", root="root" in arguments))

    table = _table(dict(arguments))
    print(format_comparison(table, style))
    if out is not None:
        # A file with another ending is CSV, unless a format was named.
        file_style: Style = arguments.get("format", "csv")
        text = format_comparison(table, _STYLE_OF_FILE.get(out.suffix.lower(), file_style))
        with creating(out) as scratch:
            scratch.write_text(f"{text}\n", "utf-8")


def _table(arguments: Arguments) -> pd.DataFrame:
    from .. import classifying, forecasting
    from ..io import describe_reading

    if "dataset" in arguments and "level" in arguments:
        # A data set has no column of levels to name, so this can only mean the links' level.
        arguments.setdefault("link_level", arguments.pop("level"))
    task = _chosen_task(arguments)
    options = _keywords(arguments)

    if "dataset" not in arguments:
        sources, settings = resolve(arguments)
        signal = read_sources(sources)
        print(for_the_command(describe_reading(signal)), file=sys.stderr)
        if task == "labels":
            return classifying.compare_labels(signal, _read_labels(signal, settings), **options)
        unused = {"individuals": "individuals" in settings and "individuals" in arguments}
        warn_of_options(without_effect("without --task labels", **unused))
        return forecasting.compare(signal, **options)

    if arguments["files"] or given(arguments, READING):
        raise ArgumentError("Give either --dataset, or files and how to read them.")
    loader = _loader(arguments["dataset"], arguments.get("root"))
    if task == "links":
        options |= {"true_weights": loader.true_weights, "true_bonds": loader.true_bonds}
        return forecasting.compare(loader.get_dataset(), **options)
    if loader.labels is None:
        raise ArgumentError(f"{arguments['dataset']} has no classes. Try workplace or school.")
    warn_of_options(without_effect("on a data set", labels="labels" in arguments))
    return classifying.compare_labels(loader.get_dataset(), loader.labels, **options)


def _chosen_task(arguments: Arguments) -> str:
    """A flag that only the task of labels has is enough to choose it."""
    asks_for_labels = any(name in arguments for name in _OWN_FLAGS["labels"])
    task = arguments.get("task", "labels" if asks_for_labels else "links")
    check_choice("task", task, _OWN_FLAGS)
    for other, names in _OWN_FLAGS.items():
        if other != task and (foreign := [name for name in names if name in arguments]):
            raise ArgumentError(f"{flag_of(foreign[0])} is for --task {other}, and not for {task}")
    return task


def _keywords(arguments: Arguments) -> Arguments:
    """The flags as the keywords of ``compare`` or ``compare_labels``."""
    options = given(arguments, COMPARISON)
    options |= {"n_jobs": arguments["n_jobs"], "progress": arguments["progress"]}
    if "link_level" in options:
        options["level"] = options.pop("link_level")
    if len(options.get("cell", ())) == 1:
        options["cell"] = options["cell"][0]
    return {name: value for name, value in options.items() if name not in ("task", "labels")}


def _read_labels(signal: MultiplexSignal, settings: Arguments) -> pd.Series:
    """The attribute that ``--labels`` names, or the only one."""
    from ..side_files import find_attribute, read_sides

    used = [settings["labels"]] if settings.get("labels") else None
    sides = read_sides(signal, {"individuals": settings.get("individuals")}, used)
    if sides.individuals is None:
        raise ArgumentError("Name the file that has each individual's class, with --individuals.")
    attributes = sides.individuals.table
    if "labels" not in settings and attributes.shape[1] != 1:
        raise ArgumentError(f"Choose the classes with --labels, from {list(attributes.columns)}.")
    labels = find_attribute(attributes, settings.get("labels") or attributes.columns[0])

    doubts = list(sides.warnings)
    if labels.name in sides.individuals.changing:
        doubts.append(f"{labels.name} changes, so each individual has its commonest value.")
    print(*sides.descriptions, sep="\n", file=sys.stderr)
    for message in doubts:
        warnings.warn(message, InputWarning, stacklevel=1)
    return labels


def _loader(name: str, root: str | None) -> DatasetLoader:
    from .. import datasets

    check_choice("dataset", name, DATASETS)
    if name == "synthetic":
        return datasets.SyntheticDatasetLoader([0, 1, 0, 1], 0.3)
    if name == "simulated":
        return datasets.FissionFusionDatasetLoader()
    if name == "workplace":
        return datasets.WorkplaceDatasetLoader(root)
    if name == "school":
        return datasets.HighSchoolDatasetLoader(root)
    return datasets.HaslemereDatasetLoader(root)
