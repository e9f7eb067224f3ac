import pytest
from hypothesis import given

import spatialforest as sf
from tests.studies import between, lines, random_layers, study_seeds


def test_a_link_is_cut_only_where_its_traffic_changes():
    result = between([(0, 0)], [(40, 0), (90, 0)], lines([(0, 0), (100, 0)], [(20, 0), (20, 50)])).run()
    assert result.links["volume"].tolist() == [20, 10]
    assert result.links["km"].tolist() == pytest.approx([40, 50])


@given(study_seeds)
def test_links_carry_what_the_routes_do(seed):
    result = sf.Study(**random_layers(seed)).run()
    routes = result.routes.set_index(["origin", "destination"]).geometry.to_dict()
    for column, sales, ends in (
        ("lumber", result.flows, ["mill", "market"]),
        ("logs", result.wood_flows, ["forest", "mill"]),
    ):
        volumes = sales.set_index(ends)["volume"]
        for link in result.links.itertuples():
            probes = [link.geometry.interpolate(share, normalized=True) for share in (0.3, 0.6)]
            passing = [pair for pair in volumes.index if pair in routes and max(routes[pair].distance(probes)) < 1e-9]
            assert getattr(link, column) == pytest.approx(volumes[passing].sum())
