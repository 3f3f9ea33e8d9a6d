"""The claims, as a circuit of alarms around the harness."""
