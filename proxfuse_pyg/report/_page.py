"""The report: one HTML file that works offline."""

from importlib.resources import files

from .._atomic import PathLike, replacing
from ..analysis import Analysis
from ..io import amount, describe_files, describe_set_aside, describe_size
from . import _words
from ._figures import figures
from ._methods import methods
from ._record import versions

_ROWS = 2000


def write_report(analysis: Analysis, path: PathLike) -> None:
    """Write the findings, warnings, figures, bonds, input summary and methods as one page.

    Args:
        analysis: What :func:`analyze` returned.
        path: The HTML file.

    Example:
        >>> import pathlib, tempfile, proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([1.0], 0.3, 12, 3, edge_prob=0.3).get_dataset()
        >>> path = pathlib.Path(tempfile.mkdtemp(), "report.html")
        >>> pf.write_report(pf.analyze(signal, resamples=0), path)
        >>> "Findings" in path.read_text("utf-8")
        True
    """
    import jinja2

    pairs, summary = analysis.bonds.pairs, analysis.signal.summary
    significant = pairs[pairs["significant_count"] | pairs["significant_duration"]]
    template = jinja2.Template(
        files(__package__).joinpath("report.html").read_text("utf-8"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = template.render(
        findings=_words.findings(analysis),
        interpretation=_words.interpretation(analysis),
        warnings=_words.warnings(analysis),
        figures=list(figures(analysis)),
        bonds=significant.sort_values("p_count", kind="stable").head(_ROWS).to_dict("records"),
        num_bonds=len(significant),
        has_stability="stability_count" in pairs,
        summary=summary,
        amount=amount,
        size=summary and describe_size(summary),
        reading=summary and [*describe_files(summary), *describe_set_aside(summary)],
        level_weights=analysis.fit.level_weights,
        methods=methods(analysis),
        versions=versions(),
    )
    with replacing(path) as scratch:
        scratch.write_bytes(page.encode(errors="backslashreplace"))
