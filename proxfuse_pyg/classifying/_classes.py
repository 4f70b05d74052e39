"""The nodes' classes, and which nodes serve as examples."""

import warnings
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from .._checks import ArgumentError, InputWarning
from .._types import Label
from ..signal import MultiplexSignal

Name = TypeVar("Name", bound=Label)
Labels: TypeAlias = Mapping[Name, Label] | pd.Series


class Classes(NamedTuple):
    codes: np.ndarray
    """``[n]``: each node's class, from 0, or -1 if it is not known."""
    names: list[Label]

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.codes[self.codes >= 0])

    def num_examples(self, labelled: int) -> np.ndarray:
        """For each class. A small one keeps a member to be told."""
        return np.minimum(labelled, self.sizes - 1)

    def examples(self, labelled: int, seed: int) -> np.ndarray:
        """``[n]``: the nodes whose class a method is told. They are the same for every method."""
        order = np.random.RandomState(seed % 2**32).permutation(len(self.codes))
        is_example = np.zeros(len(self.codes), dtype=bool)
        for code, number in enumerate(self.num_examples(labelled)):
            members = order[self.codes[order] == code]
            is_example[members[:number]] = True
        return is_example

    def accuracy(self, guesses: np.ndarray, is_example: np.ndarray) -> float:
        """Among the nodes whose class is known, and was not told."""
        is_asked = (self.codes >= 0) & ~is_example
        return float((guesses == self.codes)[is_asked].mean())

    def base_rate(self, labelled: int) -> float:
        """The accuracy of giving every node the commonest class."""
        asked = self.sizes - self.num_examples(labelled)
        return float(asked.max() / asked.sum())


def read_classes(signal: MultiplexSignal, labels: Labels[Name]) -> Classes:
    """Match the labels with the nodes by name. Refuse those that allow no comparison."""
    given = _as_dict(labels)
    nodes = set(signal.node_names)
    strangers = [name for name in given if name not in nodes]
    if len(strangers) == len(given):
        raise ArgumentError(
            f"No label names a node. The labels are for {list(given)[:3]} and so on, and the nodes "
            f"are called {signal.node_names[:3]}."
        )

    by_node = pd.Series([given.get(name) for name in signal.node_names], dtype=object)
    codes, names = pd.factorize(by_node)
    classes = Classes(codes, list(names))
    sizes = dict(zip(classes.names, classes.sizes, strict=True))
    if small := [name for name in dict.fromkeys(given.values()) if sizes.get(name, 0) < 2]:
        raise ArgumentError(
            f"These classes would have no example: {_some(small)}. A class needs two of the "
            "signal's nodes, one to learn from and one to be told. Leave them out of the labels."
        )
    if len(sizes) < 2:
        raise ArgumentError(f"The labels need two classes or more; all are {classes.names[0]!r}")
    if strangers:
        warnings.warn(
            f"These labels name no node of the signal, and are not used: {_some(strangers)}.",
            InputWarning,
            stacklevel=3,
        )
    return classes


def _as_dict(labels: Labels[Name]) -> dict[Label, Label]:
    """Without the names whose class is missing."""
    if not isinstance(labels, Mapping | pd.Series):
        raise ArgumentError(
            f"labels must map a node's name to its class; got {labels!r:.80}. For one class for "
            "each node in order, give dict(zip(signal.node_names, classes))."
        )
    given: dict[Label, Label] = {}
    for name, value in labels.items():
        value = value.tolist() if hasattr(value, "tolist") else value  # A tensor has no equal.
        if not isinstance(value, Label):
            raise ArgumentError(f"The class of {name!r} must be a name or a number; got {value!r}")
        if pd.isna(value) is not True and given.setdefault(name, value) != value:
            raise ArgumentError(f"{name!r} has two classes: {given[name]!r} and {value!r}")
    if not given:
        raise ArgumentError("labels gives no node a class")
    return given


def _some(names: list[Label]) -> str:
    shown = ", ".join(map(repr, names[:5]))
    return shown if len(names) <= 5 else f"{shown} and {len(names) - 5} more"
