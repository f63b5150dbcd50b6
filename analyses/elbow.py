"""The elbow plot of kmeanplus."""

import pandas as pd
from common import POINTS, save_plot

import kmeans_analysis as ka

fits = {k: ka.kmeanplus(POINTS, k) for k in range(3, 8)}
save_plot(ka.plot_elbow(fits), "elbow.png")
curve = pd.Series({k: fit.tot_withinss for k, fit in fits.items()}, name="tot.withinss")
curve.to_csv("elbow.csv", index_label="k")
