"""Drafts of manifests, and hints for wrong ones."""
