"""What a model takes in and gives out, whether it computes in codes or in floats."""
