"""Fixed-rate codes by state splitting, after Adler, Coppersmith and Hassner.

All of this is search. What it finds is a code file, which is proved like any other.
"""
