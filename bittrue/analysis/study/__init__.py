"""One input through both models: the error at each stage, its sources, and the report."""
