"""A warning selects all of its features, and notes are folded away."""

from cases import scratch
from user import choose, click, click_message, do, find, messages, new_project, open_panel, tab


def step_a_warning_selects_all_its_features_and_notes_unfold():
    new_project()
    open_panel()
    rows = [("POINT (25 63)", 70, 100.0)]
    rows += [(f"POINT ({25 + number / 10} 66)", 60 - number, 100.0) for number in range(5)]
    rows += [("POINT (25.1 63)", 10 + number, None) for number in range(4)]
    mills = scratch("Sawmills", "Point?crs=EPSG:4326&field=ID:integer&field=capacity:double", rows)
    rows = [("POINT (26 63)", 100.0, 500.0), *((f"POINT ({26 + number} 60)", 1.0, 500.0) for number in range(4))]
    towns = scratch("Towns", "Point?crs=EPSG:4326&field=demand:double&field=price:double", rows)
    scratch("Roads", "LineString?crs=EPSG:4326&field=length_km:double", [("LINESTRING (25 63, 26 63)", 51.0)])
    tab("Layers")
    for role, name in (("Mills", "Sawmills"), ("Markets", "Towns"), ("Network", "Roads")):
        choose(role, name)
    do("Check")

    click_message("5 mills with no route")
    assert sorted(feature["ID"] for feature in mills.selectedFeatures()) == [56, 57, 58, 59, 60]
    click_message("left out 4 mills")
    assert sorted(feature["ID"] for feature in mills.selectedFeatures()) == [10, 11, 12, 13]
    click_message("4 markets with no route")  # they have no ids
    assert [feature["demand"] for feature in towns.selectedFeatures()] == [1] * 4

    listed = find("Messages")
    assert messages()[-1].startswith("Roads: the column length_km is read as km.")
    assert [listed.isRowHidden(row) for row in range(listed.count())] == [False] * 4 + [True]
    click("1 note on how the layers were read")
    assert not listed.isRowHidden(4)
    new_project()
