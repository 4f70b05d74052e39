"""The container for a time series of networks with ordered levels."""

from __future__ import annotations

import operator
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias, cast, get_args, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._atomic import PathLike
from .._checks import ArgumentError, InputWarning, check_choice, check_count
from .._html import label_text
from .._notes import option
from .._types import Label, Summary
from ..periods import Timeline
from . import _appending, _data, _dense, _pygt, _storage
from ._alignment import has_own_index, realigned
from ._design import Design
from ._direction import Direction
from ._edges import Edges, Pairs, Symmetrize, as_array, checked_edges, sorted_edges, to_pairs
from ._effort import Amounts, Effort, EffortKind, as_entries, given_effort
from ._identity import name_nodes, names_in
from ._lazy import LazySequence, by_position, mapped, picked
from ._nodes import Arrays, count_nodes, find_graphs, node_axis_of, snapshot_size
from ._pygt import PyGTSignal
from ._renumbering import along_edges, renumbered
from ._summary import before_records, design_in, level_totals, timeline_in

if TYPE_CHECKING:
    from torch_geometric.data import Data

Series: TypeAlias = Sequence[ArrayLike | None] | np.ndarray
"""One array, or ``None``, for each snapshot."""
Keyword: TypeAlias = Series | Iterable[Label] | int | None
"""The value of a keyword that is passed on to the constructor."""
_TAKEN = ("x", "y", "edge_index", "edge_attr", "additional_feature_keys")
_COUNTS_ARE_GONE = (
    "This signal was fused and stored without effort, so it no longer has its counts, and its "
    "fused weights stand in for them. For true indices, add the effort before fusing."
)


class MultiplexSignal:
    """A sparse time series of undirected networks whose edges have one count for each level.

    It is indexed, sliced and iterated like PyGT's ``DynamicGraphTemporalSignal``, and a snapshot
    is a PyG ``Data`` that lists both directions of each edge, sorted by row and then by column.
    Treat the arrays as read-only.

    An edge given in one direction is mirrored, duplicates are summed, and an edge whose values
    are all zero is no edge. Self-loops are left out, with a warning. Two directions with
    different values are an error. Targets and extras with an entry for each edge follow their
    edges through all of this.

    Args:
        edge_indices: For each snapshot, integers ``[2, E]``. Any sequence other than a list,
            tuple or array is lazy: its snapshots are fetched and checked when they are used.
        edge_weights: For each snapshot, ``[E, H, 2]`` (raw counts and repeats), ``[E, H]``
            (no repeats) or ``[E]`` (fused). Levels run from farthest to closest. With ``None``
            every edge weighs 1.
        features: For each snapshot, node features ``x``: ``[n, F]``, or with more axes before or
            after, as in ``[B, n, F]``. Snapshots may differ in ``n``.
        targets: For each snapshot, targets ``y``.
        num_nodes: By default taken from the names, the features or the largest index.
        node_names: By default the node numbers.
        level_names: By default ``"level 1"`` and so on.
        periods: A label for each snapshot, such as a year or a timestamp. By default its position.
        symmetrize: For a directed graph, how a pair's two directions become one value: their
            ``"sum"``, ``"mean"`` or ``"max"``. A direction that is not listed counts as 0.
        **extras: Further arrays for each snapshot, which become attributes of the ``Data``. One
            called ``batch`` gives each node's graph, and each graph is then its own population.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.MultiplexSignal([[[0, 1], [1, 2]]], [[[3, 0], [1, 2]]])
        >>> signal[0]
        Data(edge_index=[2, 4], edge_attr=[4, 2], num_nodes=3)
    """

    # Older pickles lack these.
    _timeline: Timeline | None = None
    _design: Design | None = None
    _direction: Direction | None = None
    _efforts: tuple[Effort, ...] = ()
    _counted: MultiplexSignal | None = None
    """For a fused signal: its counts. They are stored with it only if some result needs them."""

    def __init__(
        self,
        edge_indices: Series,
        edge_weights: Series | None,
        features: Series | None = None,
        targets: Series | None = None,
        *,
        num_nodes: int | None = None,
        node_names: Iterable[Label] | None = None,
        level_names: Iterable[Label] | None = None,
        periods: Iterable[Label] | None = None,
        symmetrize: Symmetrize | None = None,
        **extras: Series,
    ) -> None:
        if symmetrize is not None:
            check_choice("symmetrize", symmetrize, get_args(Symmetrize))
        count = len(edge_indices)
        indices = _arrays("edge_indices", edge_indices, count)
        weights = _arrays("edge_weights", edge_weights, count)
        self.features = _arrays("features", features, count)
        self.targets = _arrays("targets", targets, count)
        extra_arrays = {name: _arrays(name, items, count) for name, items in extras.items()}
        edges = by_position(
            partial(_fetch, indices, weights, symmetrize=symmetrize), indices, weights
        )

        if node_names is not None:
            node_names = list(node_names)
            num_nodes = len(node_names) if num_nodes is None else num_nodes
        if num_nodes is not None:
            num_nodes = check_count("num_nodes", num_nodes, 0)
        batch = extra_arrays.get("batch", [])
        self.num_nodes, self._node_axis = count_nodes(edges, self.features, batch, num_nodes)
        self._shape = _value_shape(edges)
        self._edges = mapped(partial(_conform, self.num_nodes, self._shape), edges)

        levels = [f"level {h + 1}" for h in range(self.num_levels)]
        self.node_names = _labels("node_names", node_names, range(self.num_nodes))
        self.level_names = _labels("level_names", level_names, levels)
        self.periods = _labels("periods", periods, range(count))
        self._summary: Summary | None = None
        for name, arrays in extra_arrays.items():
            if hasattr(self, name) or name in _TAKEN:
                raise ArgumentError(f"An extra cannot be called {name!r}: that name is taken")
            setattr(self, name, arrays)
        self.additional_feature_keys = list(extras)
        vars(self).update(self._realigned(indices, self.edge_indices))

    @property
    def edge_indices(self) -> Sequence[np.ndarray]:
        """Each snapshot's ``[2, E]`` edges, in both directions."""
        return mapped(operator.itemgetter(0), self._edges)

    @property
    def edge_weights(self) -> Sequence[np.ndarray]:
        """Each snapshot's ``[E, H, 2]``, ``[E, H]`` or ``[E]`` values."""
        return mapped(operator.itemgetter(1), self._edges)

    @property
    def edge_value_shape(self) -> tuple[int, ...]:
        """The shape of one edge's values: ``(H, 2)``, ``(H,)``, or ``()`` for a fused signal."""
        return self._shape

    @property
    def snapshot_count(self) -> int:
        """The number of snapshots."""
        return len(self._edges)

    @property
    def num_levels(self) -> int:
        """The number of levels, which is 1 for a fused signal."""
        return self._shape[0] if self._shape else 1

    @property
    def summary(self) -> Summary | None:
        """What a reader read and set aside, or ``None`` if no reader made the signal.

        For a slice or a fused signal, ``periods`` and ``levels`` are its own. ``is_part`` then says
        whether the rows counted cover further periods.
        """
        read = self._summary
        if read is None or "periods" not in read or "levels" not in read:
            return read
        is_part = len(read["periods"]) != len(self)
        if (
            read["periods"] == self.periods
            and len(read["levels"]) == self.num_levels
            and self._shape
        ):
            return read
        levels = level_totals(self.edge_weights, self.level_names)
        is_part |= read.get("is_part", False)
        return {**read, "periods": self.periods, "is_part": is_part, "levels": levels}

    @summary.setter
    def summary(self, summary: Summary | None) -> None:
        self._summary = summary

    def __len__(self) -> int:
        return self.snapshot_count

    def __iter__(self) -> Iterator[Data]:
        return (self[position] for position in range(len(self)))

    def __repr__(self) -> str:
        sizes = f"periods={len(self)}, nodes={self.num_nodes}, levels={self.num_levels}"
        return f"MultiplexSignal({sizes})"

    @overload
    def __getitem__(self, position: int) -> Data: ...

    @overload
    def __getitem__(self, position: slice | Sequence[int] | np.ndarray) -> MultiplexSignal: ...

    def __getitem__(
        self, position: int | slice | Sequence[int] | np.ndarray
    ) -> Data | MultiplexSignal:
        if isinstance(position, slice):
            return self._periods_taken(operator.itemgetter(position))
        if np.ndim(position):
            chosen = np.arange(len(self))[as_array(position) if np.size(position) else []].tolist()
            if len(set(chosen)) < len(chosen):
                raise ArgumentError(f"A signal has each period once; got the positions {chosen}")
            return self._periods_taken(partial(picked, positions=chosen))
        position = operator.index(cast(int, position))
        arrays = self._snapshot_arrays(position)
        index, x = cast(np.ndarray, arrays["edge_indices"]), arrays["features"]
        size = snapshot_size(index, x, self._node_axis, arrays.get("batch"), self.num_nodes)
        snapshot = _data.to_data(arrays, size)
        name_nodes(snapshot, self.node_names)
        return snapshot

    def __setattr__(self, name: str, value: object) -> None:
        """Tensors that are assigned as features, targets or extras become arrays."""
        extras = vars(self).get("additional_feature_keys")
        if extras is not None and name in ("features", "targets", *extras) and _is_no_array(value):
            value = _arrays(name, cast(Series | None, value), len(self))
            if name == "features":
                self._node_axis = node_axis_of(value, self.edge_indices, self.num_nodes)
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, object]:
        stated = {"_timeline": self._timeline, "_design": self._design}
        return vars(self) | stated | {"_counted": self._needed_counts, "_format": 6}

    def __setstate__(self, state: dict[str, object]) -> None:
        """Pickles of format 1 hold ``summary`` as a plain attribute, and edges in any order."""
        vars(self).update(state)
        if "_summary" not in state:
            self._summary, self._node_axis = vars(self).pop("summary"), 0
            unsorted, self._edges = self.edge_indices, mapped(sorted_edges, self._edges)
            vars(self).update(self._realigned(unsorted, self.edge_indices))
        if "_timeline" not in state and self._summary is not None:  # Before format 5.
            self._timeline = timeline_in(self._summary, self.periods)
            self._design = design_in(self._summary, self.periods, self.node_names)
        if vars(self).pop("_format", 5) < 6 and self._design and self._summary:
            self._design = before_records(self._design, self._summary)

    def between(self, first: Label, last: Label) -> MultiplexSignal:
        """The snapshots from one period to another.

        Args:
            first: The label of the first.
            last: That of the last, which is included.
        """
        start, stop = self.period_position(first), self.period_position(last)
        if start > stop:
            raise ArgumentError(f"Period {first!r} comes after period {last!r}")
        return self[start : stop + 1]

    def append(self, later: SignalLike) -> MultiplexSignal:
        """A new signal with the periods of both, whose nodes are matched by their names.

        Known nodes keep their numbers, and new ones get the next. So a state that was carried
        through this signal can go on through the new periods. Where a period lacks a node, its
        features are 0, and its targets and extras NaN, -1 or false. An array belongs to the nodes
        if it has an axis of their number. The result has no ``summary``.

        Args:
            later: A signal with the same levels, whose periods follow these.

        Example:
            >>> import proxfuse_pyg as pf
            >>> monday = pf.MultiplexSignal([[[0], [1]]], None, node_names=["bo", "cy"])
            >>> tuesday = pf.MultiplexSignal([[[0], [1]]], None, node_names=["ana", "bo"])
            >>> both = monday.append(tuesday)
            >>> both.node_names, both[1].edge_index.tolist()
            (['bo', 'cy', 'ana'], [[0, 2], [2, 0]])
        """
        if _data.is_data_list(later):
            snapshots = cast("Sequence[Data]", later)
            later = self.from_data(snapshots, node_names=names_in(snapshots))
        later = as_signal(later)
        _appending.check_alike(self, later)
        timeline = _appending.joined_timeline(self, later)
        names, number = _appending.joined_names(self, later)
        axes, kept = (self._node_axis, later._node_axis), along_edges(self, later)  # noqa: SLF001
        series = _appending.joined_series(
            renumbered(self, np.arange(self.num_nodes), len(names), axes[0], kept),
            renumbered(later, number, len(names), axes[1], kept),
        )
        labels = {"node_names": names, "level_names": self.level_names, "periods": timeline.labels}
        # A signal without features has the axis 0, and so yields to the other.
        joined = self._from_keywords(series | labels)._with({"_node_axis": max(axes)})  # noqa: SLF001
        joined = joined.with_timeline(timeline)
        joined = joined.with_design(_appending.joined_design(self, later, number))
        joined = joined.with_effort_by_source(_appending.joined_efforts(self, later, number))
        joined = joined.with_direction(_appending.joined_direction(self, later, number))
        if self.counted() is not self and later.counted() is not later:
            joined._counted = self.counted().append(later.counted())  # noqa: SLF001
        return joined

    def windows(self, size: int, *, stride: int = 1) -> Sequence[list[Data]]:
        """A data set of runs of snapshots, for mini-batches.

        PyG's ``DataLoader`` turns several runs into a list with one ``Batch`` for each step of
        time. Every snapshot has all of the signal's nodes, filled in as by :meth:`append`.

        Args:
            size: The number of snapshots in a run.
            stride: The number of periods from the start of one run to that of the next.

        Example:
            >>> import proxfuse_pyg as pf
            >>> from torch_geometric.loader import DataLoader
            >>> windows = pf.MultiplexSignal([[[0], [1]]] * 5, None).windows(3)
            >>> [batch.num_graphs for batch in next(iter(DataLoader(windows, batch_size=2)))]
            [2, 2, 2]
        """
        size, stride = check_count("size", size), check_count("stride", stride)
        if size > len(self):
            raise ArgumentError(f"A window of {size} does not fit into {len(self)} periods")
        if self.graph_of_nodes().any():
            raise ArgumentError("This signal is a batch already. Take windows of each graph's own.")
        return LazySequence(partial(self._window, size), range(0, len(self) - size + 1, stride))

    def _window(self, size: int, start: int) -> list[Data]:
        run = self[start : start + size]
        snapshots = list(run)
        if any(snapshot.num_nodes != self.num_nodes for snapshot in snapshots):
            number, axis = np.arange(self.num_nodes), self._node_axis
            series = renumbered(run, number, self.num_nodes, axis, along_edges(run))
            filled = self._from_keywords(series | {"node_names": self.node_names})
            snapshots = list(filled._with({"_node_axis": axis}))  # noqa: SLF001
        return snapshots

    def period_position(self, period: Label) -> int:
        """The position of a snapshot.

        Args:
            period: Its label, text that is spelled like that, or its name in the report.
        """
        labels, wanted = list(map(label_text, self.periods)), label_text(period)
        if wanted in labels:
            return labels.index(wanted)
        if wanted in (names := self.timeline().names):
            return names.index(wanted)
        shown = labels if len(labels) <= 12 else [*labels[:6], "...", *labels[-6:]]
        raise ArgumentError(f"There is no period {period!r}. The periods are: {', '.join(shown)}")

    def pairs_at(self, position: int) -> Pairs:
        """One snapshot with each edge once: the arrays ``a``, ``b`` and ``values``, ``a < b``.

        Args:
            position: The snapshot's, from 0.
        """
        return to_pairs(*self._edges[position])

    def graph_of_nodes(self) -> np.ndarray:
        """``[n]``: each node's graph in a batch, numbered from 0. Without a batch, all are 0."""
        return find_graphs(self._edges, getattr(self, "batch", []), self.num_nodes)

    def with_fused_edges(self, function: Callable[[Edges], Edges]) -> MultiplexSignal:
        """A copy in which ``function`` has made one weight of each edge's values.

        Args:
            function: Maps a snapshot's ``(edge_index, values)`` to ``(edge_index, weights)``. It
                may leave edges out, in both directions, and must keep the order of the rest.
        """
        edges = mapped(function, self._edges)
        moved = self._realigned(self.edge_indices, mapped(operator.itemgetter(0), edges))
        counted = self if self._counted is None else self._counted
        changes = {"_edges": edges, "_shape": (), "level_names": ["fused"], "_counted": counted}
        return self._with({**changes, **moved})

    def with_effort(self, amounts: Amounts, kind: EffortKind) -> MultiplexSignal:
        """A copy that knows how much each individual was watched, in place of what it knew.

        Args:
            amounts: ``[T, n]``, or ``[n]`` if they are the same in each period. Or a file or table
                of an ID, perhaps a time, and an amount, in which repeated rows add up and an
                individual without a row has 0. Or a dict of such a ``file`` and keys that name its
                columns. In another unit than that of the observations, indices become rates.
            kind: ``"focal"`` if an amount is how long the individual was followed, or
                ``"sightings"`` if it is how often the individual was seen, alone or not. If a
                follow records only what the focal gives, or only what it receives, say
                ``"giver"`` or ``"receiver"``.
        """
        from ..side_files import effort_by_period  # It is slow to import, and layers do without.

        check_choice("kind", kind, get_args(EffortKind))
        if kind in ("giver", "receiver") and self._direction is None:
            raise ArgumentError(
                f"Effort of the kind {kind!r} needs to know who gave and who received. Read the "
                "observations with " + option("directed", True) + "."
            )
        entries = list(map(as_entries, effort_by_period(self, amounts)))
        if self._counted is None and self.level_names == ["fused"]:
            warnings.warn(_COUNTS_ARE_GONE, InputWarning, stacklevel=2)
        num_levels = (self._counted or self).num_levels
        return self.with_effort_by_source([given_effort(kind, entries, num_levels, self._efforts)])

    def effort_by_source(self) -> tuple[Effort, ...]:
        """The effort of each source that has one. A stack of levels may have several."""
        return self._efforts

    def with_effort_by_source(self, efforts: Iterable[Effort]) -> MultiplexSignal:
        """A copy with another :meth:`effort_by_source`.

        Args:
            efforts: Those of a signal with the same nodes, levels and periods.
        """
        return self._with({"_efforts": tuple(efforts)})

    def direction(self) -> Direction | None:
        """Who gave to whom, if a reader was told so with ``directed=True``."""
        return self._direction

    def with_direction(self, direction: Direction | None) -> MultiplexSignal:
        """A copy with another :meth:`direction`.

        Args:
            direction: That of a signal with the same nodes, levels and periods, or ``None``.
        """
        return self._with({"_direction": direction})

    def timeline(self) -> Timeline:
        """Each period's label, start and end: as a reader found them, or else as the labels say."""
        if self._timeline is not None and self._timeline.labels == list(self.periods):
            return self._timeline
        return Timeline.of_labels(self.periods)

    def with_timeline(self, timeline: Timeline) -> MultiplexSignal:
        """A copy with another :meth:`timeline`, and with its labels as the periods.

        Args:
            timeline: That of a signal with as many periods.
        """
        periods = _labels("timeline", timeline.labels, self.periods)
        return self._with({"_timeline": timeline, "periods": periods})

    def design(self) -> Design:
        """What a reader saw of how the study went, such as who came or left inside a period."""
        return self._design or Design.unknown(len(self))

    def with_design(self, design: Design) -> MultiplexSignal:
        """A copy with another :meth:`design`.

        Args:
            design: That of a signal with the same nodes and periods.
        """
        return self._with({"_design": design})

    def counted(self) -> MultiplexSignal:
        """The signal before it was fused, if it has effort or direction. Else the signal itself."""
        if self._needed_counts is None:
            return self
        counts = self._needed_counts.with_timeline(self.timeline()).with_design(self.design())
        return counts.with_effort_by_source(self._efforts).with_direction(self._direction)

    @property
    def _needed_counts(self) -> MultiplexSignal | None:
        return self._counted if self._efforts or self._direction else None

    @classmethod
    def from_dense(
        cls, raw: ArrayLike, repeats: ArrayLike | None = None, **names: Keyword
    ) -> MultiplexSignal:
        """Build from arrays ``[T, H, n, n]``, or a fused signal from ``[T, n, n]``.

        Args:
            raw: The raw counts, or the fused weights.
            repeats: The repeats, in the shape of ``raw``.
            **names: The constructor's other keywords, such as ``node_names``.
        """
        edges, num_nodes = _dense.from_dense(raw, repeats)
        indices, weights = [e[0] for e in edges], [e[1] for e in edges]
        parts = {"edge_indices": indices, "edge_weights": weights, "num_nodes": num_nodes}
        return cls._from_keywords(parts | names)

    def to_dense(self) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
        """``(raw, repeats)`` as arrays ``[T, H, n, n]``, or ``[T, n, n]`` for a fused signal."""
        return _dense.to_dense(self._edges, self._shape, self.num_nodes)

    @classmethod
    def from_pygt(cls, signal: PyGTSignal, **names: Keyword) -> MultiplexSignal:
        """Convert a dynamic, static-graph, static-signal or batch signal of PyGT.

        Args:
            signal: PyGT's signal. A static graph is kept once, and not for each snapshot.
            **names: The constructor's other keywords, such as ``node_names``.
        """
        return cls._from_keywords(_pygt.from_homogeneous(signal) | names)

    @classmethod
    def from_data(cls, snapshots: Iterable[Data], **names: Keyword) -> MultiplexSignal:
        """Convert a list or dataset of PyG's ``Data``, one for each period.

        Args:
            snapshots: Their edges' values are ``edge_attr``, or else ``edge_weight``. Attributes
                other than those, ``x`` and ``y`` become extras.
            **names: The constructor's other keywords, such as ``periods``.
        """
        return cls._from_keywords(_data.from_data(snapshots) | names)

    @classmethod
    def from_hetero(
        cls, signal: PyGTSignal, relations: Sequence[str | tuple[str, str, str]], **names: Keyword
    ) -> MultiplexSignal:
        """Convert a hetero signal of PyGT that has one relation for each level.

        Args:
            signal: PyGT's signal. A relation's weights are ``[E]``, or ``[E, 2]`` with repeats.
            relations: Edge types or their middle names, farthest first.
            **names: The constructor's other keywords, such as ``node_names``.
        """
        symmetrize = cast(Symmetrize | None, names.pop("symmetrize", None))
        return cls._from_keywords(_pygt.from_hetero(signal, relations, symmetrize) | names)

    def to_pygt(self) -> PyGTSignal:
        """Convert to a ``DynamicGraphTemporalSignal``.

        Boolean arrays become integers, and a whole number on its own an array of one entry.
        """
        from ..temporal import DynamicGraphTemporalSignal

        names = ["edge_indices", "edge_weights", "features", "targets"]
        series = {name: getattr(self, name) for name in names + self.additional_feature_keys}
        return DynamicGraphTemporalSignal(
            **{
                name: mapped(_pygt.for_pygt, mapped(as_array, arrays))
                for name, arrays in series.items()
            }
        )

    def save(self, path: PathLike) -> None:
        """Write to one file, atomically and without pickle, a snapshot at a time.

        Args:
            path: The file.
        """
        header = _storage.Header(
            self.node_names,
            self.level_names,
            self.periods,
            self.summary,
            self.additional_feature_keys,
            [
                _storage.Source(x.rule, x.levels, x.measured, x.records is not None, x.focal_is)
                for x in self._efforts
            ],
            None if self._needed_counts is None else self._needed_counts.level_names,
            None if self._direction is None else self._direction.levels,
            None if self._timeline is None else self.timeline(),
            self._design,
        )
        _storage.write(path, header, map(self._stored_arrays, range(len(self))))

    @classmethod
    def load(cls, path: PathLike, *, lazy: bool = False) -> MultiplexSignal:
        """Read what :meth:`save` wrote.

        Args:
            path: The file.
            lazy: Whether snapshots stay on disk until they are used.
        """
        header, series = _storage.read(path, lazy)
        names = {name: getattr(header, name) for name in ("node_names", "level_names", "periods")}
        efforts = []
        for k, source in enumerate(header.efforts):
            entries = cast(Sequence[np.ndarray], series.pop(_storage.effort_series(k)))
            records = cast(
                Sequence[np.ndarray] | None, series.pop(_storage.records_series(k), None)
            )
            efforts.append(
                Effort(
                    source.rule, source.levels, source.measured, entries, records, source.focal_is
                )
            )
        counted = None
        if header.counted_levels:
            edges = {
                "edge_indices": series.pop(_storage.COUNTED[0]),
                "edge_weights": series.pop(_storage.COUNTED[1]),
            }
            counted = cls._from_keywords(edges | names | {"level_names": header.counted_levels})
        direction = None
        if header.directed_levels is not None:
            acts = cast(Sequence[np.ndarray], series.pop(_storage.DIRECTION))
            direction = Direction(header.directed_levels, acts)
        signal = cls._from_keywords(series | names).with_direction(direction)
        signal.summary = header.summary
        stated = {"_timeline": header.timeline, "_design": header.design}
        return signal._with(stated | {"_efforts": tuple(efforts), "_counted": counted})  # noqa: SLF001

    @classmethod
    def _from_keywords(cls, keywords: object) -> MultiplexSignal:
        """The constructor checks each keyword, which a type checker cannot do for a dict."""
        return cls(**cast(dict[str, Any], keywords))

    def _snapshot_arrays(self, position: int) -> dict[str, np.ndarray | None]:
        index, values = self._edges[position]
        names = ("features", "targets", *self.additional_feature_keys)
        # An entry that was assigned on its own may still be a tensor.
        rest = {name: as_array(getattr(self, name)[position]) for name in names}
        return {"edge_indices": index, "edge_weights": values, **rest}

    def _stored_arrays(self, position: int) -> dict[str, np.ndarray | None]:
        arrays = self._snapshot_arrays(position)
        for number, effort in enumerate(self._efforts):
            arrays[_storage.effort_series(number)] = effort.entries[position]
            if effort.records is not None:
                arrays[_storage.records_series(number)] = effort.records[position]
        if self._direction is not None:
            arrays[_storage.DIRECTION] = self._direction.entries[position]
        if self._needed_counts is not None:
            pairs = self._needed_counts.pairs_at(position)
            arrays |= zip(_storage.COUNTED, [np.stack(pairs[:2]), pairs.values], strict=True)
        return arrays

    def _periods_taken(
        self, take: Callable[[Sequence[object]], Sequence[object]]
    ) -> MultiplexSignal:
        names = ("_edges", "periods", "features", "targets", *self.additional_feature_keys)
        changes: dict[str, object] = {name: take(getattr(self, name)) for name in names}
        arrays = cast(Callable[[Sequence[np.ndarray]], Sequence[np.ndarray]], take)
        changes["_efforts"] = tuple(
            x._replace(entries=arrays(x.entries), records=x.records and arrays(x.records))
            for x in self._efforts
        )
        if self._direction is not None:
            acts = arrays(self._direction.entries)
            changes["_direction"] = Direction(self._direction.levels, acts)
        positions = cast(Sequence[int], take(range(len(self))))
        if self._timeline is not None:
            changes["_timeline"] = self.timeline().taken(positions)
        if self._design is not None:
            entries = [self._design.partial_periods[t] for t in positions]
            changes["_design"] = self._design._replace(partial_periods=entries)
        if self._counted is not None:
            changes["_counted"] = self._counted._periods_taken(take)  # noqa: SLF001
        return self._with(changes)

    def _with(self, changes: dict[str, object]) -> MultiplexSignal:
        """A shallow copy with these attributes changed."""
        other = object.__new__(type(self))
        vars(other).update(vars(self) | changes)
        return other

    def _realigned(self, old: Arrays, new: Sequence[np.ndarray]) -> dict[str, Arrays]:
        """Targets and extras, for the time when the edge indices are ``new``."""
        return {
            name: realigned(name, getattr(self, name), old, new, self.num_nodes)
            for name in ("targets", *self.additional_feature_keys)
            if not has_own_index(name, self.additional_feature_keys)
        }


SignalLike: TypeAlias = MultiplexSignal | PyGTSignal | Sequence["Data"]
"""What every function takes for a signal: ours, one of PyGT's, or a list of PyG's ``Data``."""


def as_signal(signal: SignalLike) -> MultiplexSignal:
    if isinstance(signal, MultiplexSignal):
        return signal
    if _data.is_data_list(signal):
        return MultiplexSignal.from_data(cast("Sequence[Data]", signal))
    return MultiplexSignal.from_pygt(cast(PyGTSignal, signal))


def as_fused(signal: SignalLike) -> MultiplexSignal:
    signal = as_signal(signal)
    if signal.edge_value_shape:
        raise ArgumentError(
            "This needs one weight for each edge, but the signal still has its levels. "
            "Fuse it first: fit(signal).layer.fuse(signal)"
        )
    return signal


def _is_no_array(value: object) -> bool:
    """Whether it is ``None``, a tensor or a list with one. Arrays stay as the user has them."""
    items = value if isinstance(value, list | tuple) else [value]
    return value is None or any(hasattr(item, "detach") for item in items)


def _arrays(name: str, items: Series | None, count: int) -> Arrays:
    if items is None:
        return [None] * count
    if len(items) != count:
        raise ArgumentError(f"{name} has {len(items)} snapshots; edge_indices has {count}")
    return mapped(as_array, cast(Sequence[ArrayLike | None], items))


# Pickles of lazy signals name _fetch and _conform, so those two stay in this module.
def _fetch(
    edge_indices: Arrays, edge_weights: Arrays, position: int, symmetrize: Symmetrize | None = None
) -> Edges:
    return checked_edges(edge_indices[position], edge_weights[position], position, symmetrize)


def _conform(num_nodes: int, shape: tuple[int, ...], edges: Edges) -> Edges:
    index, values = edges
    if not len(values):
        return index, values.reshape(0, *shape)
    if index.max() >= num_nodes:
        raise ArgumentError(f"Node {index.max()} is out of range for a signal of {num_nodes} nodes")
    if values.shape[1:] != shape:
        raise ArgumentError(
            "Every snapshot needs the same levels; got edge weights of shape "
            f"{['E', *shape]} and {['E', *values.shape[1:]]}"
        )
    return edges


def _value_shape(edges: Sequence[Edges]) -> tuple[int, ...]:
    """The shape of one edge's values. A snapshot without edges need not state it."""
    shape: tuple[int, ...] = ()
    for _, values in edges:
        if len(values):
            return values.shape[1:]
        shape = shape or values.shape[1:]
    return shape


def _labels(name: str, given: Iterable[Label] | None, default: Sequence[Label]) -> list[Label]:
    if given is None:
        return list(default)
    labels = list(map(_plain_label, given))
    if len(labels) != len(default):
        raise ArgumentError(f"{name} has {len(labels)} entries; the signal needs {len(default)}")
    if len(set(labels)) < len(labels):
        raise ArgumentError(f"{name} lists {Counter(labels).most_common(1)[0][0]!r} more than once")
    return labels


def _plain_label(label: Label) -> Label:
    if isinstance(label, np.datetime64):
        return pd.Timestamp(label)  # Its own item() may be a count of nanoseconds.
    return label.item() if hasattr(label, "item") else label
