from spatialforest.output.page.sankey import depths, without_cycles


def test_a_bar_stands_after_the_longest_path_to_it():
    streams = [("logs", "sawmill", 9), ("sawmill", "chips", 3), ("chips", "pulp mill", 3), ("logs", "pulp mill", 5)]
    assert depths(streams) == {"logs": 0, "sawmill": 1, "chips": 2, "pulp mill": 3}


def test_the_smallest_stream_of_a_cycle_ends_at_a_bar_of_its_own():
    streams = [("mill", "chips", 3), ("chips", "mill", 1), ("logs", "mill", 9), ("logs", "logs", 2)]
    assert without_cycles(streams) == [
        ("logs", "mill", 9),
        ("mill", "chips", 3),
        ("logs", "Back to logs", 2),
        ("chips", "Back to mill", 1),
    ]
