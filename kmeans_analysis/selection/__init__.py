"""Judging clusterings: which start, which k, and how well each row fits."""
