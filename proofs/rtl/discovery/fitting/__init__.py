"""One way to drive the design at full speed, under which its output follows a code."""
