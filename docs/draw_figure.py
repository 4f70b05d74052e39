"""Draw the README's figure from a simulated study: ``python docs/draw_figure.py``."""

from pathlib import Path

from matplotlib.figure import Figure

import proxfuse_pyg as pf

study = pf.FissionFusionDatasetLoader(120, 24, 30_000, split_year=2016)
analysis = pf.analyze(
    study.get_dataset(), objective="reliability", redraws=0, compare_fusions=False
)
figure = Figure(figsize=(11, 3.1), layout="constrained")
weights, change, ties = figure.subplots(1, 3, width_ratios=[1, 1.5, 1])
pf.plot_weights(analysis.weights, weights).set_title("What each level is worth")
pf.plot_change_curve(analysis.change, change).set_title("When the network changed")
pf.plot_ties(analysis.ties, ties).set_title("Who keeps company")
figure.savefig(Path(__file__).with_name("figure.png"), dpi=100)
