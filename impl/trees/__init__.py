"""Codes at capacity with few DTs: any binary tree over the phrases, with equal biases shared.

`exact` decides that a tree reaches capacity, and `exhaustive` and `one_dt` that no tree has fewer
DTs. With `weights` and `fewest`, these are trusted. A fault in `constructions`, `beam` or
`search` can cost DTs, but cannot give a wrong verdict.
"""
