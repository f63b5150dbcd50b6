"""Measurements beside the peers. Run them through make, on an idle machine."""
