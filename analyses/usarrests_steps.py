"""USArrests on two columns, iteration by iteration."""

from common import save_plot

import kmeans_analysis as ka

columns = ["UrbanPop", "Murder"]
fit = ka.kmeans(ka.usarrests(), 3, columns=columns, scale=True, init="random", algorithm="lloyd")
save_plot(ka.plot_steps(fit, circles=True), "steps.png")
save_plot(ka.plot_paths(fit), "paths.png")
save_plot(ka.plot_convergence(fit, measure="distance"), "distance.png")
ka.history(fit).to_csv("history.csv", index=False)
