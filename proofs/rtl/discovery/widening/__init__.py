"""From that one way to the most general manifest, by giving each tied input its job."""
