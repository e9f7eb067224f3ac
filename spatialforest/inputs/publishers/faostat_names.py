"""FAOSTAT's items and areas, and which of them are sums of others."""

import re
from collections.abc import Iterator

import pandas as pd

# Each item's code, and its names as `plain_item` leaves them.
_ITEMS = {
    1865: "industrial roundwood",
    1866: "industrial roundwood c",
    1867: "industrial roundwood nc",
    1651: "industrial roundwood c trade; ind rwd wir c",
    1657: "industrial roundwood nc tropical; industrial roundwood nc tropical trade; ind rwd wir nc tropica",
    1670: "industrial roundwood nc non tropical; industrial roundwood nc non tropical trade; ind rwd wir nc other",
    1868: "sawlogs and veneer logs",
    1601: "sawlogs and veneer logs c",
    1604: "sawlogs and veneer logs nc",
    2038: "pulpwood round and split",
    1602: "pulpwood round and split c",
    1603: "pulpwood round and split nc",
    1870: "pulpwood and particles",
    1608: "pulpwood and particles c",
    1611: "pulpwood and particles nc",
    1614: "pulpwood round and split trade; pulpwood and particles trade",
    1871: "other industrial roundwood",
    1623: "other industrial roundwood c",
    1626: "other industrial roundwood nc",
    1625: "other industrial roundwood trade",
    1872: "sawnwood",
    1632: "sawnwood c",
    1633: "sawnwood nc",
    1634: "veneer sheets",
    1640: "plywood; plywood and lvl",
    1646: "particle board and osb",
    1697: "particle board",
    1606: "osb; oriented strand board; oriented strand board osb",
    1874: "fibreboard",
    1649: "fibreboard compressed",
    1647: "hardboard",
    1648: "mdf hdf; mdf; medium high density fibreboard mdf hdf",
    1650: "other fibreboard; insulating board",
    1685: "mechanical and semi chemical wood pulp",
    1654: "mechanical wood pulp",
    1655: "semi chemical wood pulp",
    1656: "chemical wood pulp",
    1686: "chemical wood pulp sulphite",
    1660: "chemical wood pulp sulphite unbleached",
    1661: "chemical wood pulp sulphite bleached",
    1662: "chemical wood pulp sulphate unbleached",
    1663: "chemical wood pulp sulphate bleached",
    1668: "pulp from fibres other than wood; other fibre pulp",
    1669: "recovered paper",
    1671: "newsprint",
    1674: "printing and writing papers; printing and writing paper",
    1612: "printing and writing papers uncoated mechanical",
    1615: "printing and writing papers uncoated wood free",
    1616: "printing and writing papers coated",
    1675: "other paper and paperboard",
    1676: "household and sanitary papers",
    1681: "wrapping and packaging paper and paperboard; packaging paper and paperboard",
    1617: "case materials",
    1618: "cartonboard",
    1621: "wrapping papers",
    1622: "other papers mainly for packaging",
    1683: "other paper and paperboard n e s not elsewhere specified; other paper and paperboard n e s",
}
_CODES = {name: code for code, names in _ITEMS.items() for name in names.split("; ")}
# An item that has no figure of its own is the sum of the first of these lists that has any.
_PARTS = {
    1865: [[1866, 1867, 1614, 1625], [1868, 1870, 1871]],
    1866: [[1651], [1601, 1608, 1623]],
    1867: [[1657, 1670], [1604, 1611, 1626]],
    1868: [[1601, 1604]],
    1870: [[2038], [1608, 1611], [1614]],
    1608: [[1602]],
    1611: [[1603]],
    1871: [[1623, 1626, 1625]],
    1872: [[1632, 1633]],
    1646: [[1697, 1606]],
    1874: [[1649, 1650]],
    1649: [[1647, 1648]],
    1685: [[1654, 1655]],
    1656: [[1686, 1662, 1663]],
    1686: [[1660, 1661]],
    1674: [[1612, 1615, 1616]],
    1675: [[1676, 1681, 1683]],
    1681: [[1617, 1618, 1621, 1622]],
}
_PRODUCTS = {"81": [1865], "83": [1872], "84": [1634, 1640], "85": [1646], "86": [1874], "87": [1685], "88": [1656]}
_PRODUCTS |= {"89": [1668], "90": [1669], "91": [1671], "92": [1674], "93": [1675]}
_POLES = 1871  # other industrial roundwood, which no mill takes

_GROUP = re.compile(
    r"(world|total|africa|americas|asia|europe|oceania|caribbean|melanesia|micronesia|polynesia|oecd"
    r"|australia (and|&) new zealand"
    r"|(northern|southern|eastern|western|central|middle|south-eastern) (africa|asia|europe)"
    r"|(north|northern|central|south) america|european union.*|latin america.*"
    r"|.* (countries|developing states)( \(\w+\))?|.*income economies|sub-saharan africa|.*\+ \(total\))"
    r"( \((region|(ex|in)cluding [^()]+)\))?|.* \(excluding intra-trade\)",
    re.IGNORECASE,
)


def plain_item(name: str) -> str:
    """`Sawnwood, non-coniferous all` as `sawnwood nc`."""
    name = re.sub(r",? ?\d{4}[-–]\d{4}", "", name.casefold())
    name = re.sub(r"\(production\)|\+ \(total\)|\ball( species)?\b", "", name)
    for long, short in {"non-coniferous": "nc", "coniferous": "c", "export/import": "trade", "+": " and "}.items():
        name = name.replace(long, short)
    return " ".join(re.findall(r"\w+", name))


def item_code(name: str, code: str = "") -> int | None:
    """The code of an item that is part of a standard product. Names have changed, so a known code goes first."""
    return int(code) if code.isdecimal() and int(code) in _ITEMS else _CODES.get(plain_item(name))


def as_products(items: pd.DataFrame) -> pd.DataFrame:
    """From a column for each item to one for each standard product, with nothing counted twice."""
    items = items.reindex(columns=list(_ITEMS))

    def total(codes: list[int]) -> pd.Series:
        return pd.concat(map(figure, codes), axis=1).sum(axis=1, min_count=1)

    def figure(code: int) -> pd.Series:
        found = items[code]
        for parts in _PARTS.get(code, []):
            found = found.fillna(total(parts))
        return found

    products = pd.DataFrame({product: total(codes) for product, codes in _PRODUCTS.items()})
    # Poles may be given by species where the rest of the wood is not, or alone.
    by_use = items[[1868, 1870, 2038, _POLES]].notna().any(axis=1)
    by_use &= items[[1865, 1866, 1867, 1651, 1657, 1670]].isna().all(axis=1)
    products["81"] = products["81"].mask(by_use, total([1868, 1870, _POLES]))
    return products.assign(**{"81": (products["81"] - figure(_POLES).fillna(0)).clip(lower=0)})


def groups_among(areas: list[str]) -> Iterator[str]:
    """Those that are sums of countries. China is one only beside its mainland."""
    mainland = any(area.casefold() == "china, mainland" for area in areas)
    return (area for area in areas if _GROUP.fullmatch(area) or (mainland and area.casefold() == "china"))
