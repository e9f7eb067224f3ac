"""The command line. Nothing heavy is imported until a command runs.

A command only reads its flags and prints. It may import `plugin_bridge` and every folder below that.
"""

import atexit
import gc

from spatialforest.cli.commands import app


def main() -> None:
    """Run the program."""
    # At its usual pace, the collector spends a tenth of a run looking through libraries and graphs that stay alive.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)  # and it would look through them all again as Python ends
    app(prog_name="spatialforest")
