"""The ordinary tests of paths, locks and encodings, run by the Windows build of pytest."""

import os

from tests.windows import wine

# A test is picked if one of these is in its name, or in that of its file or folder.
WORDS = "writing cache forms osm encod utf ascii lock_ locked outside stranger zip archive folder notepad local_files"
LEFT_OUT = "qgis osmnx public_files"  # they need QGIS, or take minutes and try no path


def test_paths_locks_and_encodings(folder):
    picked = f"({' or '.join(WORDS.split())}) and not ({' or '.join(LEFT_OUT.split())})"
    words = ["-k", os.environ.get("UNDER_WINE", picked), "--basetemp", folder / "tmp", "-p", "no:cacheprovider"]
    status, printed = wine.run(wine.PYTHON / "python.exe", "-m", "pytest", "-q", "--tb=short", *words)
    print(printed)  # noqa: T201
    assert status == 0, printed.strip().splitlines()[-1]
