from assessment.foundation.result import Range
from basewatch.results import wording


def test_rounding_shows_few_digits_and_crosses_no_limit():
    assert [wording.moment(value) for value in (139.24, 9.996, 0, None)] == [
        "139 MN·m",
        "10.0 MN·m",
        "0 MN·m",
        "Unknown",
    ]
    assert [wording.percent(share) for share in (0, 1e-9, 0.936, 0.9999, 1)] == [
        "0%",
        "<1%",
        "94%",
        ">99%",
        "100%",
    ]
    assert (wording.margin(0.9999), wording.damage("miner_rebar", 3.123)) == ("0.99", "3.1")
    ranges = {
        (0.44, 2, 12.3): "0.4 to 12 years",
        (31, 50, 50): "31 to over 50 years",
        (50, 50, 50): "Over 50 years",
        (0, 0, 0): "None left",
    }
    assert {years: wording.life_range(Range(*years), 50) for years in ranges} == ranges
