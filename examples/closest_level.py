"""Where level weights help: telling who will be within 2 m, from distances of up to 50 m.

The data are from Haslemere, by Kissler, Klepac, Tang, Conlan and Gog. They are downloaded, unless
the variable PROXFUSE_DATA names a folder that has them under ``haslemere``.
"""

import os

import proxfuse_pyg as pf

folder = os.environ.get("PROXFUSE_DATA")
signal = pf.HaslemereDatasetLoader(f"{folder}/haslemere" if folder else None).get_dataset()
closest = signal.level_names[-1]

# The same TGCN behind the log of the counts and behind a ProxFuse. The last row has no network.
table = pf.compare(signal, level=closest, methods=["log", "end_to_end", "tuned"], seeds=1)
print(pf.format_comparison(table[["transition_precision", "new_link_precision", "parameters"]]))

gain = table.transition_precision["end_to_end"] / table.transition_precision["log"]
print(f"\nWith learned level weights, the TGCN has {gain:.1f} times the precision.")
