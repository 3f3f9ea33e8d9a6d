"""Manifests found by simulation, and hints for wrong ones. Nothing here is trusted."""
