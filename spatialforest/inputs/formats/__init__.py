"""One reader for each kind of file. Each gives the cells as they stand, and knows nothing of our fields."""
