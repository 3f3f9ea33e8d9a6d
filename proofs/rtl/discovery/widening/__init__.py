"""From a fit with its inputs tied to the most general manifest."""
