"""A run stuck in a local minimum, and the search escaping it."""

from common import POINTS, TRUE_MEANS, save_runs

import kmeans_analysis as ka

runs = ka.compare(POINTS, 5, inits=["random"])
stuck = runs[runs["tot.withinss"] > 1.1 * runs["tot.withinss"].min()]
seed = stuck.seed[stuck.iterations.idxmin()]  # the quickest to get stuck
fits = {
    "Lloyd": ka.kmeans(POINTS, 5, init="random", algorithm="lloyd", seed=seed),
    "Search": ka.kmeans(POINTS, 5, init="random", algorithm="search", seed=seed),
}
ka.animate(fits, "escape.gif", colors_from=TRUE_MEANS)
save_runs(fits, "runs.csv")
