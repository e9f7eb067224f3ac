"""The package's version, and those of the files that users keep."""

VERSION = "0.1.0"
STUDY_FORMAT = 2  # the newest that is known. A study that names none is of format 1
RESULT_FORMAT = 2
