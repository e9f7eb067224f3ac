"""What OpenStreetMap's tags mean for a load of timber."""

from collections.abc import Iterator, Mapping

Tags = Mapping[str, str]

_MAIN_ROADS = ["motorway", "trunk", "primary", "secondary", "tertiary"]
ROADS = {
    *_MAIN_ROADS,
    *(f"{road}_link" for road in _MAIN_ROADS),
    *("unclassified", "residential", "living_street", "service", "road", "track"),
}
_RAILWAYS = {"rail", "narrow_gauge"}
_CROSSINGS = {"ferry", "shuttle_train"}
_ONEWAY = {"yes": "yes", "true": "yes", "1": "yes", "-1": "reverse", "reverse": "reverse"}
_DIRECTIONS = {(True, True): "no", (True, False): "yes", (False, True): "reverse"}  # by (forward, backward) open

_VEHICLES = ("hgv", "motor_vehicle", "vehicle")  # the classes that a lorry is in, narrowest first
_LORRIES = (*_VEHICLES, "access")
_ALLOWED = {"yes", "designated", "permissive"}
_INVITING = {*_ALLOWED, "official", "destination", "delivery", "customers", "permit", "forestry"}
# Any other value leaves a road open. Forest roads and mill yards are often private, and the haulier has leave.
_FOR_OTHERS = {
    *("no", "emergency", "police", "military", "psv", "bus", "minibus", "taxi", "share_taxi", "disabled", "hov"),
    *("foot", "bicycle", "horse", "moped", "motorcycle", "snowmobile"),
}
# Barriers that open, or that a vehicle drives over or under. By OpenStreetMap's rule, any other stops it.
_PASSABLE = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate", "hampshire_gate", "bar"),
    *("chain", "rope", "door", "shutter", "spikes", "wedge", "sally_port", "arch", "entrance"),
    *("toll_booth", "border_control", "checkpoint", "cattle_grid", "kerb", "height_restrictor"),
    *("chicane", "coupure", "flood_gate", "no", "none"),
}


def uses(tags: Tags) -> Iterator[tuple[str, str, str]]:
    """The mode, kind and direction of each open link that a way with these tags is."""
    if _out_of_use(tags):
        return
    highway, stated = tags.get("highway", ""), _ONEWAY.get(tags.get("oneway", ""), "no")
    if (kind := _road_kind(tags)) and (direction := _direction(tags)):
        yield "road", kind, direction
    if tags.get("railway") in _RAILWAYS:
        yield "rail", tags["railway"], "no" if highway else stated
    navigable = tags.get("waterway") == "fairway" or tags.get("ship") in _ALLOWED or tags.get("CEMT", "0") != "0"
    if "waterway" in tags and navigable and not _shut(_first(tags, "ship", "access")):  # class 0 is for leisure
        yield "water", tags["waterway"], stated


def untagged_crossing(tags: Tags) -> bool:
    """Whether a way is a ferry or shuttle train whose tags say neither that it takes lorries nor that it does not."""
    if tags.get("route") not in _CROSSINGS or _out_of_use(tags) or _road_kind(tags):
        return False
    return bool(_direction(tags)) and not _shut(_first(tags, "motorcar"))


def stops_lorries(tags: Tags) -> bool:
    """Whether a node with these tags is a barrier that a timber lorry cannot pass."""
    if not (barriers := _values(tags.get("barrier", ""))) or _for_forestry(tags):
        return False
    stated = _first(tags, *_LORRIES)
    return _shut(stated) if stated else not barriers <= _PASSABLE


def _out_of_use(tags: Tags) -> bool:
    return "yes" in {tags.get("area"), tags.get("disused"), tags.get("abandoned")}


def _road_kind(tags: Tags) -> str | None:
    """The class of a way that is made for lorries, whether or not they are let on to it."""
    if (highway := tags.get("highway")) in ROADS:
        impassable = tags.get("smoothness") == "impassable" or tags.get("impassable") == "yes"
        reserved = tags.get("service") == "emergency_access" and not _invited(tags)
        return None if impassable or reserved else highway
    if (route := tags.get("route")) not in _CROSSINGS:
        return None
    # A ferry for cars takes lorries as a rule, but a train for cars is often too low.
    car_ferry = route == "ferry" and (tags.get("ferry") in ROADS or _values(_first(tags, "motorcar")) & _INVITING)
    return route if car_ferry or _invited(tags) else None


def _invited(tags: Tags) -> bool:
    """Whether the tags let lorries in by name. `access=yes` does not, since it may mean only people on foot."""
    keys = (key + side for key in _VEHICLES for side in ("", ":forward", ":backward"))
    named = any(_values(_first(tags, key)) & _INVITING for key in keys)
    return named or "forestry" in _values(tags.get("access", "")) or _for_forestry(tags)


def _direction(tags: Tags) -> str | None:
    """Our `oneway` for a lorry, or None if it may go neither way."""
    if not any(key.startswith((*_LORRIES, "oneway:")) for key in tags):  # as on most roads
        return _oneway(tags)
    return _DIRECTIONS.get((_may_go(tags, "forward", "reverse"), _may_go(tags, "backward", "yes")))


def _oneway(tags: Tags) -> str:
    implied = tags.get("highway") == "motorway" or tags.get("junction") in {"roundabout", "circular"}
    return _ONEWAY.get(tags.get("oneway") or "yes" * implied, "no")


def _may_go(tags: Tags, side: str, against: str) -> bool:
    """The narrowest class of vehicle decides, and within a class a tag for one direction goes before one for both."""
    stated = _first(tags, *(key + suffix for key in _LORRIES for suffix in (f":{side}", "")))
    if not _for_forestry(tags) and (_shut(stated) or (stated == "agricultural" and tags.get("forestry") == "no")):
        return False
    for key in _VEHICLES:
        if oneway := tags.get(f"oneway:{key}"):
            return _ONEWAY.get(oneway) != against
        if _values(_first(tags, f"{key}:{side}")) & _INVITING:
            return True
    return _oneway(tags) != against


def _for_forestry(tags: Tags) -> bool:
    """Whether forestry is excepted from any ban, as by `forestry=yes` or `hgv:conditional=yes @ forestry`."""
    rules = (rule.partition("@") for key in _LORRIES for rule in tags.get(f"{key}:conditional", "").split(";"))
    excepted = any(value.strip() in _INVITING and "forestry" in value + when for value, _, when in rules)
    return excepted or bool(_values(_first(tags, "forestry")) & {*_INVITING, "private"})


def _first(tags: Tags, *keys: str) -> str:
    """The value of the first of `keys` that says anything. `access:hgv` is a longer way to write `hgv`."""
    found = (tags.get(key) or tags.get(f"access:{key}") for key in keys)
    return next((value for value in found if value and value != "unknown"), "")


def _values(listed: str) -> set[str]:
    return {value.strip().lower() for value in listed.split(";")} - {""}


def _shut(listed: str) -> bool:
    """Whether all those that an access value lets in are others."""
    return bool(values := _values(listed)) and values <= _FOR_OTHERS
