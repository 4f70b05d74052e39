"""The file of a ``LinkRanker``: names and numbers as JSON, so opening it runs no code."""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._atomic import PathLike, replacing
from .._checks import ArgumentError, InputError, check_choice, check_count, check_range
from .._types import Label
from ..nn import FixedFusion
from ._default import Forecaster
from ._features import NUM_FEATURES
from ._history import INPUTS
from ._network import Perceptron
from ._tuned import TunedMean

FORMAT, VERSION = "proxfuse-link-ranker", 2


class Learned(NamedTuple):
    """All that scoring needs, beside the signal. None of it is about any one node."""

    level_names: list[Label]
    level: int
    """The position of the farthest level that counts as a link."""
    level_weights: list[float]
    repeat_weight: float
    has_repeats: bool
    forecaster: Forecaster

    @property
    def fusion(self) -> FixedFusion:
        return FixedFusion(self.level_weights, self.repeat_weight)


def write(path: PathLike, learned: Learned) -> None:
    with replacing(path) as scratch:
        scratch.write_text(as_text(learned), encoding="utf-8")


def read(path: PathLike) -> Learned:
    return from_text(Path(path).read_bytes(), str(path))


def as_text(learned: Learned) -> str:
    mean, network = learned.forecaster
    arrays = None
    if network is not None:
        arrays = {name: array.tolist() for name, array in network._asdict().items()}
    content = {
        "format": FORMAT,
        "version": VERSION,
        "level_names": [_storable(name) for name in learned.level_names],
        "level": learned.level,
        "level_weights": learned.level_weights,
        "repeat_weight": learned.repeat_weight,
        "has_repeats": learned.has_repeats,
        "mean": mean._asdict(),
        "network": arrays,
    }
    return json.dumps(content | {"sha256": _checksum(content)})


def _checksum(content: dict[str, object]) -> str:
    """One wrong digit would still be a number. It is of the values, and not of their layout."""
    values = {name: value for name, value in content.items() if name != "sha256"}
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def _storable(name: Label) -> Label:
    """Any other name, such as an interval, is kept as its text. Names are compared by that."""
    return name if isinstance(name, str | int | float) else str(name)


def from_text(text: str | bytes, source: str) -> Learned:
    try:
        content = json.loads(text)
        if content["format"] != FORMAT:
            raise ArgumentError(f"its format is {content['format']!r}")
        if content["version"] > VERSION:
            raise InputError(
                f"{source} has format version {content['version']}, and this release reads up to "
                f"{VERSION}. Upgrade proxfuse_pyg."
            )
        network = None
        if (arrays := content["network"]) is not None:
            network = Perceptron(**{name: np.array(arrays[name], np.float32) for name in arrays})
        learned = Learned(
            list(content["level_names"]),
            content["level"],
            content["level_weights"],
            content["repeat_weight"],
            bool(content["has_repeats"]),
            Forecaster(TunedMean(**content["mean"]), network),
        )
        _check(learned)
        has_checksum = content["version"] > 1 or "sha256" in content
        if has_checksum and content["sha256"] != _checksum(content):
            raise ArgumentError("its checksum does not fit")
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{source} is not a saved LinkRanker, or is damaged: {cause}") from None
    return learned


def _check(learned: Learned) -> None:
    """A damaged file must fail here, and not give wrong scores later."""
    levels = learned.fusion.num_levels
    if len(learned.level_names) != levels or check_count("level", learned.level, 0) >= levels:
        raise ArgumentError("its levels do not agree")
    mean, network = learned.forecaster
    check_choice("The mean's input", mean.name, INPUTS)
    check_range("The mean's decay", mean.decay, 0, 1)
    if network is None:
        return
    features, units = (NUM_FEATURES,), network.bias.shape
    shapes = [features, features, features, features + units, units, units]
    if [array.shape for array in network] != shapes:
        raise ArgumentError("its network has the wrong size")
    if not all(np.isfinite(array).all() for array in network) or not (network.scale > 0).all():
        raise ArgumentError("its network holds a number that is out of range")
