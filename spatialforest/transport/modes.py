"""Whether a network's modes and the settings' are the same."""

from spatialforest.errors import Located, Place, Report
from spatialforest.inputs.layers import Tables
from spatialforest.transport.settings import MODES, Transport
from spatialforest.wording import listing, suggestion


def check_modes(tables: Tables, settings: Transport, report: Report) -> None:
    """Report a link whose mode has no rates, and rates that no link has."""
    if "network" not in tables:
        return
    links = tables["network"]
    used = set(links["mode"].unique())
    if unknown := sorted(used - set(settings.modes)):
        message = (
            f"network: no rates for the mode {listing(unknown)}. The modes are {listing(settings.modes)}. "
            f'Give the whole file one of these with mode = "road", or add [transport.modes.{unknown[0]}].'
        )
        report.problem(Located.at(Place("network", links.loc[links["mode"].isin(unknown), "geometry"]), message))
    for mode in sorted(set(settings.modes) - set(MODES) - used):
        report.warn(f"No link has the mode {mode}, so its settings do nothing. {suggestion(mode, sorted(used))}")
