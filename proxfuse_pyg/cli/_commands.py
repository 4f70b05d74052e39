"""The commands. Each imports what it needs when it runs, which keeps ``--help`` quick."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from .._checks import (
    ArgumentError,
    FitWarning,
    InputWarning,
    OptionWarning,
    warn_of_options,
    without_effect,
)
from .._notes import worded_throughout
from .._startup import import_quickly
from ..study import (
    ABOUT_OUTPUTS,
    ANALYSIS,
    SIMULATION,
    Arguments,
    for_the_command,
    given,
    is_study_file,
    reading_options,
    resolve,
)
from ._suggestion import describe_suggestion

if TYPE_CHECKING:
    from ..analysis import Analysis
    from ..datasets import FissionFusionDatasetLoader
    from ..io import Files
    from ..signal import MultiplexSignal

_FOR_WORKERS = ("proxfuse_pyg.plots", "matplotlib.figure")


def run(arguments: Arguments) -> None:
    sources, arguments = resolve(arguments)
    if "out" not in arguments:
        raise ArgumentError("Name the output folder with --out.")
    _analyze(sources, arguments)


def inspect(arguments: Arguments) -> None:
    from ..guess import suggest
    from ..io import OPENING, describe
    from ..side_files import SIDE_FILES

    files, settings = arguments["files"], dict(arguments)
    reading = reading_options(settings)
    is_described = "config" in arguments or is_study_file(files) or set(reading) - set(OPENING)
    signal: MultiplexSignal | None
    if is_described or arguments["json"]:
        sources, settings = resolve(arguments)
        signal = read_sources(sources)
        if not arguments["json"]:
            print(for_the_command(describe(signal)))
    else:
        suggestion = suggest(files, reading)
        print(describe_suggestion(files, suggestion))
        signal = suggestion.signal

    if signal is not None:
        _print_sides(signal, settings, arguments["json"])
    unused = {*given(arguments, ANALYSIS), *{"out", "export"}.intersection(arguments)}
    # The terms and the groups say which attributes are to be checked.
    unused -= {"explain", "within"} if settings.get("individuals") else set()
    flags = dict.fromkeys(sorted(unused - {*reading, *SIDE_FILES}), True)
    warn_of_options(without_effect("on inspect, only on run", **flags))


def app(arguments: Arguments) -> None:
    from ..app import serve

    serve(arguments["files"], Path(arguments["out"]), arguments["port"], arguments["browser"])


def simulate(arguments: Arguments) -> None:
    loader = _simulated(arguments, Path(arguments["out"]))
    print(f"Wrote simulated scans to {arguments['out']}.")
    if "individuals" in arguments:
        _write_individuals(loader, path := Path(arguments["individuals"][-1]))
        print(f"Wrote each animal's sex, birth year and mother to {path}.")
    print(f"Planted bonds: {'; '.join(map(' + '.join, loader.true_cliques)) or 'none'}.")


def demo(arguments: Arguments) -> None:
    sheet = Path(arguments["out"], f"simulated-{arguments.get('seed', 0)}.csv")
    loader = _simulated(arguments, sheet)
    print(f"Simulated a study with {len(loader.true_bonds)} bonded pairs: {sheet}")
    _write_individuals(loader, animals := sheet.with_stem(f"{sheet.stem}-individuals"))
    terms = _demo_terms(loader)
    own = {"files": [str(sheet)], "individuals": [str(animals)], "explain": terms}
    analysis = _analyze(*resolve(arguments | own))
    scores = "precision {:.2f}, recall {:.2f}"
    bonds, ties = (
        found.precision_recall(loader.true_bonds) for found in (analysis.bonds, analysis.ties)
    )
    print(
        f"Against the planted bonds: {scores.format(*bonds)}; for the ties, {scores.format(*ties)}"
    )


def _print_sides(signal: MultiplexSignal, settings: Arguments, as_json: bool) -> None:
    """What the side files hold. As JSON, that joins the summary of the observations."""
    from ..side_files import read_sides
    from ..terms import attributes_used

    sides = read_sides(signal, settings, attributes_used(settings))
    if as_json:
        content = dict(signal.summary or {})
        if sides.descriptions:
            content |= {"side_files": sides.descriptions, "side_warnings": sides.warnings}
        print(json.dumps(worded_throughout(content, for_the_command), indent=1))
        return
    for line in sides.descriptions:
        print(line)
    for line in sides.warnings:
        print(f"Warning: {for_the_command(line)}")


@contextmanager
def _printed_in_summary() -> Iterator[None]:
    """Silence the warnings that the command prints as part of its result."""
    with warnings.catch_warnings():
        for category in (FitWarning, InputWarning, OptionWarning):
            warnings.simplefilter("ignore", category)
        yield


@_printed_in_summary()
def read_sources(sources: list[Files]) -> MultiplexSignal:
    from ..io import read_study

    return read_study(sources)


@_printed_in_summary()
def _analyze(sources: list[Files], arguments: Arguments) -> Analysis:
    from .._parallel import warming_up
    from ..community import SearchSettings, search_jobs
    from ..side_files import side_paths

    signal = read_sources(sources)
    out, export = Path(arguments["out"]), arguments.get("export", ())
    keywords = given(arguments, ANALYSIS)
    search = SearchSettings(runs=keywords.get("runs", SearchSettings.runs))
    workers = search_jobs(signal, search, arguments["n_jobs"])

    # Importing torch takes seconds on one core. Any workers use the others to get ready.
    with warming_up(_FOR_WORKERS, workers):
        if arguments["owns_process"]:
            import_quickly(["proxfuse_pyg.report"])
        from ..analysis import analyze, planned_extras
        from ..report import REPORT, check_output, overview, read_record, write_run

        check_output(out, export, signal, planned_extras(signal, keywords), side_paths(keywords))
        analysis = analyze(
            signal, **keywords, n_jobs=arguments["n_jobs"], progress=arguments["progress"]
        )
    write_run(analysis, out, export, sources, workers, for_the_command)
    print(for_the_command(overview(analysis)))
    written = read_record(out / "run.json")["outputs"]
    for name in [
        x for x in ABOUT_OUTPUTS if x not in (*written, "run.json") and (out / x).exists()
    ]:
        print(f"Warning: {out / name} is not of this run. It was left, since it had been changed.")
    print(f"\nOpen {out / REPORT}. The tables are beside it.")
    return analysis


def _simulated(arguments: Arguments, path: Path) -> FissionFusionDatasetLoader:
    from .._atomic import creating
    from ..datasets import FissionFusionDatasetLoader

    loader = FissionFusionDatasetLoader(**given(arguments, SIMULATION))
    with creating(path) as scratch:
        loader.write(scratch)
    return loader


def _demo_terms(loader: FissionFusionDatasetLoader) -> list[str]:
    """A very small simulated group may have no siblings, or too few of one sex to compare."""
    animals = loader.individuals
    can_be_tested = {
        "kin(mother)": animals["mother"].dropna().duplicated().any(),
        "same(sex)": min((animals["sex"] == sex).sum() for sex in "fm") > 2,
        "difference(birth_year)": True,
    }
    return [term for term, is_possible in can_be_tested.items() if is_possible]


def _write_individuals(loader: FissionFusionDatasetLoader, path: Path) -> None:
    from .._atomic import creating

    with creating(path) as scratch:
        loader.individuals.to_csv(scratch, index=False, lineterminator="\n")
