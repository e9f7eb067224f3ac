"""The cost engine: what it costs to cut, haul and saw (Obersteiner 1998, section 3.1)."""
