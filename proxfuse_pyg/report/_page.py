"""The report: one HTML file that works offline."""

from collections.abc import Callable
from importlib.resources import files
from typing import cast

import pandas as pd

from .._atomic import PathLike, replacing
from .._html import decimals, in_words, p_text, percent, short_number
from .._notes import Note, Wording
from ..analysis import Analysis
from ..effects import ALL, RELABELLINGS, Effects
from ..io import amount, describe_changes, describe_files
from ..significance import KINDS
from ..terms import in_a_sentence
from . import _words
from ._answers import OF_THE_PAPER, answers, notes_about
from ._direction import directed_levels
from ._explorer import explorer_data
from ._figures import Figures, start_figures
from ._methods import Paragraph, methods
from ._private import without_folders
from ._record import versions
from ._references import references
from ._small_tables import ratio_interval
from ._tables import era_table
from ._weights import weight_columns, weight_rows

_ROWS, _FEWEST_ROWS, _CLIQUES = 2000, 10, 20


def write_report(analysis: Analysis, path: PathLike) -> None:
    """Write one page of findings, views to explore, tables, figures, the input and the methods.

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
    with start_figures(analysis, None) as figures:
        write_page(analysis, path, figures)


def write_page(
    analysis: Analysis, path: PathLike, figures: Callable[[], Figures], worded: Wording = str
) -> None:
    """The figures are waited for last, so that workers can draw beside the rest."""
    import jinja2

    pairs, summary = analysis.bonds.pairs, analysis.signal.summary
    significant = pairs[pairs["significant_count"] | pairs["significant_duration"]]
    cleaned, found = without_folders(analysis), answers(analysis)

    def shown(value: object) -> object:
        is_text = (
            isinstance(value, Note) or type(value) is str
        )  # Markup is ours, and is left alone.
        return cleaned(worded(cast(str, value))) if is_text else value

    further = [Paragraph(answer.question, answer.method) for answer in found]
    paragraphs = methods(analysis.steps, further)
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(_resource),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=shown,
    )
    data, left_out = explorer_data(analysis)
    ties, ties_shown = _ties(analysis)
    eras = era_table(analysis)
    page = templates.get_template("report.html").render(
        answers=found,
        notes={name: notes_about(analysis, name) for name in OF_THE_PAPER},
        events=analysis.eras.splits_and_joins if analysis.eras else [],
        has_top_partners=analysis.options.top_k is not None,
        has_one_period=len(analysis.signal) == 1,
        papers_findings=_words.papers_findings(analysis),
        interpretation=_words.interpretation(analysis),
        ties=ties.to_dict("records"),
        ties_shown=ties_shown,
        classes=analysis.classes.to_dict("records"),
        confidence=percent(analysis.ties.confidence),
        effects=analysis.effects and analysis.effects.table.to_dict("records"),
        all_levels=ALL,
        effect_classes=analysis.effects and analysis.effects.classes.to_dict("records"),
        classes_by_direction=analysis.effects and _classes_by_direction(analysis.effects),
        effect_confidence=percent(analysis.options.effect_confidence),
        directed_levels=directed_levels(analysis),
        eras=[] if eras is None else eras.to_dict("records"),
        period_name=analysis.signal.timeline().name,
        rate_name=_words.rate_name(analysis),
        weights=weight_columns(analysis),
        weight_rows=weight_rows(analysis),
        affinity_weights=_words.affinity_weights(analysis),
        weights_used=_weights_used(analysis),
        kinds=KINDS,
        bonds=significant.sort_values("p_count", kind="stable").head(_ROWS).to_dict("records"),
        num_bonds=len(significant),
        has_stability="stability_count" in pairs,
        cliques=_cliques(analysis),
        summary=summary,
        reading=summary and [*describe_files(summary), *describe_changes(summary)],
        methods=paragraphs,
        references=references(paragraph.text for paragraph in paragraphs),
        in_a_sentence=in_a_sentence,
        relabellings=RELABELLINGS,
        permutations=analysis.options.permutations * (analysis.bonds.correction == "permutation"),
        versions=versions(),
        amount=amount,
        decimals=decimals,
        rounded=short_number,
        p_value=p_text,
        ratio_interval=ratio_interval,
        data=data,
        left_out=left_out,
        style=_resource("report.css"),
        scripts=list(map(_resource, ["page.js", "partners.js", "colours.js", "explorer.js"])),
        plotly=files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8"),
        figures=figures(),
    )
    with replacing(path) as scratch:
        scratch.write_bytes(page.encode(errors="backslashreplace"))


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _ties(analysis: Analysis) -> tuple[pd.DataFrame, str]:
    """The rows to show, and a sentence on which they are."""
    rows = analysis.ties.significant()
    if len(rows) > _ROWS:
        return rows.head(_ROWS), f"The {_ROWS:,} strongest of {len(rows):,} ties."
    if len(rows) >= _FEWEST_ROWS:
        return rows, "All ties, strongest first."
    others = analysis.ties.pairs.drop(rows.index).nlargest(_FEWEST_ROWS - len(rows), "affinity")
    return pd.concat([rows, others]), "Any ties, and then the other pairs of highest affinity."


def _classes_by_direction(effects: Effects) -> str:
    """The terms whose plain rates are of ordered pairs, in words."""
    overall = effects.table[effects.table["level"] == ALL]
    terms = overall["term"][overall["is_directed"] & overall["term"].isin(effects.classes["term"])]
    return in_words(list(map(in_a_sentence, terms.unique()))) if len(terms) else ""


def _weights_used(analysis: Analysis) -> str:
    if analysis.fit.solver != "none":
        return ""
    return (
        f"The weights in use were not fitted: {_words.given_weights(analysis.steps.fused.weights)}."
    )


def _cliques(analysis: Analysis) -> list[list[str]]:
    """A row for each fusion, with a cell for each kind of test."""
    rows = []
    for name, found in analysis.cliques_by_fusion.items():
        cells = [name.capitalize()]
        for kind in KINDS:
            if kind in found:
                cells.append(_words.listed_cliques(found[kind], _CLIQUES) or "None")
            else:
                cells.append("Too many to list")
        rows.append(cells)
    return rows
