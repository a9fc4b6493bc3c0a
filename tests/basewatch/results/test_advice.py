from basewatch import run_farm
from basewatch.results.advice import advise
from basewatch.results.read import farm_results


def test_a_finding_that_no_run_has_seen_gets_its_own_advice(site):
    site.record("a.csv", scale=0.5)
    run_farm(site.farm)
    with (site.folder / "farm.toml").open("a") as farm_file:
        farm_file.write('[[turbines.events]]\ndate = 2024-01-01\nkind = "core_strength"\nfc_mpa = 25\n')
    (result,) = farm_results(site.farm)
    advice = advise(result)
    assert (result.level, advice.when) == ("warning", "This week")
    assert advice.reasons == [
        "An inspection's finding is not in the assessment.",
        "Its figures are out of date.",
    ]


def test_an_old_assessment_reassures_no_one_of_a_turbine_without_data(site):
    """As when its kind of source has just been changed."""
    site.record("a.csv", scale=0.5)
    run_farm(site.farm)
    (result,) = farm_results(site.farm)
    assert advise(result).reasons == ["The recorded loads pass no limit."]
    without_data = result.model_copy(update={"data": result.data.model_copy(update={"until_ns": None})})
    advice = advise(without_data)
    assert (without_data.level, advice.confidence) == ("no-data", "None")
    assert advice.reasons == ["Nothing is known of this foundation."]
