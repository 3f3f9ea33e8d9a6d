"""The claims, as a circuit of bad states around the harness."""
