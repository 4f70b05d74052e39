"""What an analysis warns of, and what it says that it left out."""

import warnings

from .._checks import FitWarning, InputWarning, OptionWarning
from .._notes import gravest_first, option
from ..fitting import FitResult
from ..nn import Fusion
from ..objectives import has_transitions
from ..signal import MultiplexSignal
from ._options import Options
from ._request import Request
from ._settings import voided_options
from ._weights import Observed, diagnostics_that_apply


def warn_of_all(
    request: Request, result: FitResult[Fusion], about_weights: list[str], about_input: list[str]
) -> list[str]:
    """Raise every warning, and return those that the fit does not hold itself."""
    signal, options = request.signal, request.options
    about_input = gravest_first(about_input)
    unused = voided_options(options)
    unused += request.inputs.unused_with(options, signal.direction() is not None)
    if result.solver != "none":
        unused += options.unused_by(result.terms, bool(result.transitions["test"]))
    that_apply = diagnostics_that_apply(result, Observed.of(signal))
    diagnostics = [f"{code}: {text}" for code, text in that_apply]
    kinds = {
        OptionWarning: unused,
        FitWarning: diagnostics + about_weights,
        InputWarning: about_input,
    }
    for category, messages in kinds.items():
        for message in messages:
            warnings.warn(message, category, stacklevel=3)
    return about_input + unused + about_weights


def about_size(fused: MultiplexSignal, options: Options, is_large: bool) -> list[str]:
    """What a very short or a very large study goes without."""
    notes = []
    if not has_transitions(fused):
        cause = "No two consecutive periods share two individuals"
        if len(fused) == 1:
            cause = "There is only one period"
        notes.append(
            f"{cause}. Communities and affinity are given, but learned weights, the change curve "
            "and the tests of lasting bonds need more periods."
        )
    if is_large:
        options_that_set = option("runs") + ", " + option("resamples") + " and " + option("redraws")
        notes.append(
            "The study is large, so closeness, betweenness and the figures of all individuals are "
            f"left out. It had {options.runs} community runs for each period, "
            f"{options.resamples} resamples and {options.redraws} redraws; "
            + options_that_set
            + " set those."
        )
    return notes
