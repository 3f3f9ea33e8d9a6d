"""The search for proofs and faults: which engine tries which checker, and when. Not trusted."""
