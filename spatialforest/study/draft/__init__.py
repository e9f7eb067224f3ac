"""`spatialforest init`: a first `study.toml`, from the files in a folder."""
