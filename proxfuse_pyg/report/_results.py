"""The output folder of a run."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Literal, get_args

from .._atomic import PathLike, replacing
from .._checks import check_choice, check_memory
from .._hashing import sha256
from .._notes import Wording
from ..analysis import Analysis, planned_extras
from ..io import Files
from ..signal import MultiplexSignal
from ._attributes import with_attributes
from ._csv import write_csv
from ._exports import export_paths, write_adjacency, write_graphml
from ._figures import start_figures
from ._folder import files_in
from ._page import write_page
from ._publishing import check_between_runs, staging
from ._record import RECORD, record_text
from ._tables import planned_tables

Export = Literal["graphml", "adjacency"]
REPORT = "report.html"
_SUFFIXES = {"graphml": "graphml", "adjacency": "csv"}


def write_results(analysis: Analysis, out: PathLike, *, export: Sequence[Export] = ()) -> None:
    """Write the tables, ``run.json`` and ``report.html`` to a folder.

    They replace an earlier run's files all together, or not at all. Any other file that is in the
    way, an edited one included, is a ``FileExistsError``.

    Args:
        analysis: What :func:`analyze` returned.
        out: The folder.
        export: ``"graphml"``, ``"adjacency"`` or both, for subfolders of those names.

    Example:
        >>> import pathlib, tempfile, proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([1.0], 0.3, 12, 3, edge_prob=0.3).get_dataset()
        >>> pf.write_results(pf.analyze(signal, resamples=0), out := tempfile.mkdtemp())
        >>> pathlib.Path(out, "weights.csv").read_text().split()[0]
        'parameter,level,estimate,low,high'
    """
    side_files = [file["path"] for file in analysis.side_files.values()]
    check_output(Path(out), export, analysis.signal, _extras(analysis), side_files)
    write_run(analysis, Path(out), export, [])


def check_output(
    out: Path,
    export: Sequence[str],
    signal: MultiplexSignal,
    extras: Collection[str],
    side_files: Iterable[str] = (),
) -> None:
    """Raise now what writing would raise after the work is done, or what it would destroy."""
    names = [*planned_tables(extras), REPORT, RECORD]
    for name in export:
        check_choice("export", name, get_args(Export))
        names += [path.as_posix() for path in export_paths(signal, name, _SUFFIXES[name])]
    if "adjacency" in export:
        check_memory("An adjacency matrix", 24.0 * signal.num_nodes**2, "Export graphml instead.")
    replaced = {(out / name).resolve() for name in check_between_runs(out, names)}
    files = (signal.summary or {}).get("files", ())
    for path in [*(file["path"] for file in files if "path" in file), *side_files]:
        if Path(path).resolve() in replaced:
            raise FileExistsError(
                f"{path} is read by this run, whose results would replace it. Copy it elsewhere, "
                "or choose another output folder."
            )


def write_run(
    analysis: Analysis,
    out: Path,
    export: Sequence[str],
    sources: Sequence[Files],
    n_jobs: int | None = None,
    worded: Wording = str,
) -> None:
    """After ``check_output``."""
    with staging(out) as folder, start_figures(analysis, n_jobs) as figures:
        for name, output in planned_tables(_extras(analysis)).items():
            if (table := output.make(analysis)) is not None:
                write_csv(with_attributes(table, analysis.individuals), folder / name)
        if "graphml" in export:
            write_graphml(analysis.fused, folder / "graphml", individuals=analysis.individuals)
        if "adjacency" in export:
            write_adjacency(analysis.fused, folder / "adjacency")
        write_page(analysis, folder / REPORT, figures, worded)
        outputs = {name: sha256(folder / name) for name in files_in(folder)}
        with replacing(folder / RECORD) as scratch:
            text = record_text(analysis, sources, export, out, outputs, worded)
            scratch.write_text(text, "ascii")


def _extras(analysis: Analysis) -> Collection[str]:
    settings = analysis.settings | {"individuals": analysis.individuals}
    return planned_extras(analysis.signal, settings)
