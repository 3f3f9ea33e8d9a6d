"""From signals that change in time to channel bits: edges, the cell time, and sampling."""
