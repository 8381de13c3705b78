"""Timings of hrvflow beside its peers and at scale. Run them with `python3 run.py benchmark`."""
