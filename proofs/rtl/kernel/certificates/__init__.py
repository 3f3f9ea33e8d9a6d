"""The proof rules, and Z3's check of what a search hands over."""
