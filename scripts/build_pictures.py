"""Take the manual's screenshots, with the Chromium on PATH: `make docs`. Name some, to take only those."""

import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import spatialforest as sf

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"
EXAMPLES = Path(__file__).parents[1] / "sample_data"


def shoot(page: Page, make: Callable[[], sf.Result], name: str, *, height: int, **shown: str) -> None:
    """Save the top of a result's page, with a `product` chosen, a `layer` ticked, and a site picked from a `table`."""
    if sys.argv[1:] and name not in sys.argv[1:]:
        return
    with tempfile.TemporaryDirectory() as folder:
        make().save(folder)
        page.set_viewport_size({"width": 1400, "height": height})
        page.goto(next(Path(folder).glob("*.html")).as_uri())
        if product := shown.get("product"):
            page.locator(".sf-facets").select_option(product)
        if layer := shown.get("layer"):
            page.get_by_label(layer).check()
        if table := shown.get("table"):
            page.locator(f"#table-{table} tbody").get_by_role("button", name=shown.get("site")).first.click()
            page.mouse.move(0, 0)
        page.evaluate("scrollTo(0, 0)")
        page.wait_for_timeout(600)
        page.screenshot(path=PICTURES / f"{name}.png")


def burnt() -> sf.Result:
    """Growing forests, with a fire in year 5."""
    grown = sf.example("pulp-valley").edit("timber", set={"inventory": 3e6, "growth": 0.04})
    return grown.disturb([24, 63.2, 26, 64], killed=0.4, salvaged=0.3, year=5).run(years=12)


def fitted() -> sf.Result:
    """The towns' demand for lumber."""
    columns = {"y": "lumber", "x": ["income", "price"], "log": ["lumber", "income", "price"]}
    towns = {"panel": EXAMPLES / "towns/panel.csv", "forecast": EXAMPLES / "towns/future.csv"}
    return sf.demand(**towns, **columns, unit="market", time="year", ar1=True)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab, georgia = browser.new_page(offline=True), cache(lambda: sf.example("georgia").run())
        shoot(tab, georgia, "georgia", height=900, product="pine_pulpwood")
        shoot(tab, georgia, "page", height=1080, table="mills", site="Sawmill Q")
        shoot(tab, lambda: sf.example("georgia").supply((-84.16, 31.58), "pine_pulpwood", 1e6), "supply", height=900)
        shoot(tab, lambda: sf.example("siberia").run(), "siberia", height=860)
        shoot(tab, lambda: sf.example("siberia").effect("cut"), "cut", height=960)
        shoot(tab, lambda: sf.example("pulp-valley").effect("closure"), "closure", height=960, product="pulpwood")
        shoot(tab, lambda: sf.example("timber-roads").run(), "timber-roads", height=900)
        shoot(
            tab,
            burnt,
            "years",
            height=1000,
            layer="Forest units: growth less cut",
            table="forests",
            site="Pine heath",
        )
        shoot(tab, lambda: sf.example("world-1980").run(), "world-1980", height=860)
        shoot(tab, lambda: sf.example("lakeland").run(), "lakeland", height=860)
        shoot(tab, lambda: sf.example("two-sectors").scenario("dear_labour").run(), "two-sectors", height=900)
        shoot(tab, lambda: sf.calibrate(EXAMPLES / "statistics/generated.csv", smooth=3), "calibration", height=800)
        shoot(tab, fitted, "demand", height=900)
        shoot(tab, lambda: sf.example("valley").run(), "valley", height=1000, table="mills", site="Pinecross")
