"""Your own arrays as a signal: several attributes on each edge, ordered from far to close."""

import numpy as np

import proxfuse_pyg as pf

edge_indices = [  # One direction is enough.
    np.array([[0, 0, 1, 2], [1, 2, 2, 3]]),
    np.array([[0, 0, 1, 2], [1, 2, 3, 3]]),
    np.array([[0, 1, 1, 2], [1, 2, 3, 3]]),
]
edge_weights = [  # [edges, levels]
    np.array([[2, 5], [6, 0], [3, 1], [1, 4]]),
    np.array([[6, 4], [1, 1], [4, 0], [5, 4]]),
    np.array([[1, 5], [5, 0], [2, 1], [2, 5]]),
]
signal = pf.MultiplexSignal(
    edge_indices,
    edge_weights,
    node_names=["ab", "bo", "cy", "de"],
    level_names=["same room", "same table"],
    periods=["May", "June", "July"],
)
result = pf.fit(signal)  # It warns that these data have no repeats.
fused = result.layer.fuse(signal)
print(dict(zip(signal.level_names, result.level_weights.round(2).tolist(), strict=True)))
print(fused.to_pygt()[0])
