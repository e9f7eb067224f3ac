"""The package's version, and those of the files that users keep."""

VERSION = "0.1.0"
STUDY_FORMAT = 1
RESULT_FORMAT = 1
