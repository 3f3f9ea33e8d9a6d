"""What a manifest means: two streams, and the harness that drives them."""
