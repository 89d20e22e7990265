"""What `obp_system` has beyond `obp`: its packets, its registers, and a run of it."""
