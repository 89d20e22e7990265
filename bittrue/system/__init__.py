"""Atomic outputs, child processes, signals and threads."""
