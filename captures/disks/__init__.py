"""What the bad runs on a disk are: damage, write splices, or a track that was never formatted."""
