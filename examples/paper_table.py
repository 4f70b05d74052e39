"""The paper's 16 synthetic settings, fitted here and printed beside the paper's results.

paper_table.csv holds the figures of the synthetic results table in He, Sandel, Wipf, Cucuringu,
Mitani and Reinert, Learning to Fuse Temporal Proximity Networks.
"""

from pathlib import Path

import numpy as np

import proxfuse_pyg as pf


def fitted(signal, **options):
    result = pf.fit(signal, **options)
    return np.append(result.increments, result.repeat_weight)


rows = []
print("Each group is w2 w3 w4 w5 w_add.")
print("".join(f"{h:28}" for h in ["truth", "paper, reg=0.001", "here, reg=0.001", "here, reg=0"]))
for setting in np.loadtxt(Path(__file__).with_suffix(".csv"), delimiter=",", skiprows=1):
    truth, paper = setting[:5], setting[5:]
    signal = pf.SyntheticDatasetLoader(truth[:4], truth[4]).get_dataset()
    row = truth, paper, fitted(signal), fitted(signal, reg=0)
    print("    ".join(" ".join(f"{weight:.2f}" for weight in group) for group in row))
    rows.append([*row, fitted(signal, reg=0, objective="reliability")])

truth, paper, penalised, free, reliable = np.swapaxes(rows, 0, 1)
print(f"Largest difference from the paper at reg=0.001: {np.abs(penalised - paper).max():.3f}")
print(f"Largest error at reg=0: {np.abs(free - truth).max():.0e}")
print(f"Largest error of the reliability objective at reg=0: {np.abs(reliable - truth).max():.0e}")
