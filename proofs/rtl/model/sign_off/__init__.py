"""What a review asks: `latency`, `gapless`, assertions, and the caveats that it accepts."""
