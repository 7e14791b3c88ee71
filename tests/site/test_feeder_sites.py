import pytest

import mgym

FEEDER = mgym.load_site("feeder")


def with_line(near, far):
    return {
        "feeder": {
            "lines": [
                *FEEDER.feeder.lines,
                {"from_bus": near, "to_bus": far, "r_ohm": 1, "x_ohm": 1},
            ]
        }
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (with_line(5, 7), r"meshed: lines\[\d\], from bus \d to bus \d, closes a loop"),
        (with_line(3, 3), "meshed"),
        (with_line(8, 9), "disconnected: no line leads from bus 1 to bus 8, 9"),
        ({"feeder": {"source_bus": 0}}, "no line touches the source_bus, 0"),
        (
            {"batteries": [FEEDER.batteries[0].replace(bus=12)]},
            "'battery' is on bus 12.*nearest is bus 7",
        ),
        ({"loads": [FEEDER.loads[0].replace(spread=[[9, 1, 0]])]}, "'homes' is on bus 9"),
        ({"reserve": {"kw": 270}}, r"reserve.kw \(270\) cannot be met.*from 0:00.*at most 260 kW"),
        (
            {"timing": {"hour_ahead_minutes": 5, "intraday_minutes": 15}},
            "should be at most hour_ahead",
        ),
        ({"loads": []}, "aggregators offer 80 kW, but the mean load is only 0 kW"),
        ({"market": {"tariff": [[7, 0.1]]}}, "hours that rise from 0"),
        (
            {"market": {"day_ahead_price": "texas/day_ahead_price"}},
            "either day_ahead_price or tariff",
        ),
    ],
)
def test_a_mistake_is_refused_by_name(changes, message):
    with pytest.raises(mgym.InputError, match=message):
        FEEDER.replace(**changes)


def test_lines_may_come_in_any_order_and_direction():
    turned = [
        line.replace(from_bus=line.to_bus, to_bus=line.from_bus) for line in FEEDER.feeder.lines
    ]
    feeders = FEEDER.feeder, FEEDER.feeder.replace(lines=turned[::-1])
    assert len({frozenset((near, far) for near, far, _ in each.branches) for each in feeders}) == 1


def test_a_task_takes_the_stages_of_its_site():
    assert mgym.load_task("UrbanIntraday", "feeder").stages == ("hour_ahead", "real_time")
    assert mgym.load_task("FeederFullDay", "urban").stages == ("day_ahead", "intraday")
