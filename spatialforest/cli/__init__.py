"""The command line. Nothing heavy is imported until a command runs."""

from spatialforest.cli.commands import app


def main() -> None:
    """Run the program."""
    app(prog_name="spatialforest")
