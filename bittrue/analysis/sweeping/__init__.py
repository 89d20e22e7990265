"""The height error over a grid of settings, on local cores or a cluster."""
