"""Rows in Dask partitions. Nothing else imports this until it is given such rows."""
