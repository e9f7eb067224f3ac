"""Who sells how much to whom, and from which forest."""
