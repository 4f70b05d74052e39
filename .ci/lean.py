"""What the lean install promises. It is run where only the manual's few packages are."""

import sys
import warnings
from importlib.util import find_spec

from torch_geometric.loader import DataLoader

import proxfuse_pyg as pf

warnings.simplefilter("ignore")
if found := [name for name in ("cdlib", "matplotlib", "pyarrow", "shiny") if find_spec(name)]:
    sys.exit(f"This is no lean install, since it has {found}")

study = pf.FissionFusionDatasetLoader(20, 6, 900)
study.write("lean.csv")
signal = pf.read_focal("lean.csv")
signal = signal[:3].append(signal[3:])
layer, state = pf.Preprocessor(signal.num_levels, fusion=pf.fit(signal).layer), None
for batch in next(iter(DataLoader(signal.windows(3), batch_size=2))):
    batch, state = layer(batch, state)

sexes = study.individuals.set_index("id").sex
tables = [
    pf.compare(signal, seeds=1, epochs=1),
    pf.compare_labels(signal, sexes, seeds=1, epochs=1),
]
print(*map(pf.format_comparison, tables), pf.forecast_links(signal, top=1), sep="\n\n")

# Each of the rest stops at once, and names what it lacks.
for package, call in [
    ("igraph", lambda: pf.compare(signal, true_bonds=study.true_bonds)),
    ("igraph", lambda: pf.detect_communities(layer.fusion.fuse(signal))),
    ("matplotlib", lambda: pf.plot_weights(pf.fit(signal))),
]:
    try:
        call()
    except ModuleNotFoundError as error:
        if package not in str(error):
            raise
    else:
        sys.exit(f"Something worked without {package}")
