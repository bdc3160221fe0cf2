"""Depth frames from installed cameras, in a `frames.yaml` or a bag."""
