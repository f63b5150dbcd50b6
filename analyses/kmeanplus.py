"""K-means from a k-means++ start."""

from common import save_original_run

save_original_run("k-means++")
