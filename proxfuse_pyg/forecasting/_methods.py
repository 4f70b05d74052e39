"""The methods that can be compared on links, by name."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from ..comparing import FUSIONS, Method
from ..nn import LinkForecaster, LogFusion, Preprocessor
from ._rivals import PDN, RGCN, TGN, Rival
from ._training import RATE


class Setting(NamedTuple):
    """What a search may choose."""

    rate: float = RATE
    learns_nodes: bool = False
    """Whether the vectors that tell the nodes apart are learned, or stay as they were drawn."""


SEARCH = [Setting(rate, learns) for learns in (False, True) for rate in (RATE, 3 * RATE)]
_SEARCHED = "The best of 4 settings on the validation steps."
_OWN_ENCODER = f"{_SEARCHED} It has no PyGT cell, and its decoder sees a pair's counts by level."


@dataclass(frozen=True)
class Searched(Method):
    """A baseline that is trained once for each setting of the search."""

    encoder: type[Rival] | None = None
    """If given, it takes the place of the fusion and the cell."""


class Scored(NamedTuple):
    """A row that is no torch model, and ranks pairs from their histories."""

    kind: Literal["last", "edgebank", "decay", "tuned", "katz", "forecast"]
    note: str


LinkMethod: TypeAlias = Method | Scored
_FITTED = "No network. Its fusion is fitted without labels."
_CHOSEN = _FITTED + " The best of {} settings on the training and validation steps."

METHODS: dict[str, LinkMethod] = {
    **{name: method for name, method in FUSIONS.items() if name != "log"},
    "last": Scored("last", _FITTED),
    "edgebank": Scored("edgebank", "Not trained."),
    "decay": Scored("decay", _CHOSEN.format(6)),
    "memory": Method(
        LinkForecaster,
        fitted_by="reliability",
        note="It starts from a fusion that is fitted without labels, has its own decoder, and "
        "uses no features.",
    ),
    "tuned": Scored("tuned", _CHOSEN.format(28)),
    "katz": Scored("katz", _CHOSEN.format(112)),
    "forecast": Scored(
        "forecast",
        "It learns from the training steps with its own pairs and loss, and keeps the last "
        "epoch. Its fusion and its mean are those of tuned. It uses no features.",
    ),
    "log": Searched(LogFusion, note=_SEARCHED),
    "pdn": Searched(encoder=PDN, note=_OWN_ENCODER),
    "rgcn": Searched(encoder=RGCN, note=_OWN_ENCODER),
    "tgn": Searched(encoder=TGN, note=_OWN_ENCODER),
    "preprocessor": Method(Preprocessor),
}
