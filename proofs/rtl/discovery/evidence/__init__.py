"""What is known before any search: the ports, their names, the user's keys and waveform."""
