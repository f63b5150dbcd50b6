"""K-means from random rows."""

from common import save_original_run

save_original_run("k-means")
