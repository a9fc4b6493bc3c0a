import re

from basewatch import farm_status
from tests.report_farm import EMPTY, FAILED, OVERLOADED, SOUND


def flowing(text):
    return " ".join(text.split())


def test_the_status_opens_with_who_how_soon_why_and_what_to_do(farm, cli):
    out = cli("status", farm.path).out
    answer = out[: out.index("Of as")]
    assert answer.splitlines()[1] == "4 of 5 foundations need attention."
    assert re.findall(r"(?m)^(\w[\w ]*): (.*) \(([\w-]+)\)$", answer) == [
        ("Now", "T\\x07\\n5", "critical"),
        ("This week", FAILED, "warning"),
        ("This week", OVERLOADED, "warning"),
        ("This week", EMPTY, "no-data"),
        ("Routine", SOUND, "ok"),
    ]
    for part in (
        "(critical) Why: The model of the foundation failed under the recorded loads.",
        "Capacity is 0.00 times the design moment. Failed at",
        "Most of its life used: ",
        "Do: Stop the turbine, keep people clear, and call a structural engineer.",
        f"{FAILED} (warning) Why: The assessment failed, so the capacity is unknown.",
        "(warning) Why: A load passed the design's extreme.",
        "Do: Have a structural engineer inspect the foundation",
        "Do: Get its load records in. Do not assume it is sound. Confidence: none",
    ):
        assert part in flowing(answer)


def test_a_note_that_holds_for_all_is_said_once_and_last(farm, cli):
    out = flowing(cli("status", farm.path).out)
    assessed = [set(status["assumptions"]) for status in farm_status(farm) if status["assumptions"]]
    shared, last_part = set.intersection(*assessed), out[out.rindex("Notes on ") :]
    assert len(assessed) == 3 and len(shared) >= 3
    assert last_part.startswith("Notes on every assessed turbine")
    assert all(out.count(note) == 1 and note in last_part for note in shared)


def test_turbines_with_the_same_answer_share_it(new_site, cli):
    site = new_site(ids=("A", "B", "C"))
    for turbine in 1, 3:
        site.record("a.csv", turbine=turbine, scale=0.5)
    done = cli("run", site.folder, "--workers", 1)
    assert done.out.splitlines()[1] == "1 of 3 foundations needs attention."
    assert done.out.index("This week: B (no-data)") < done.out.index("Routine: A, C (ok)")


def test_a_run_says_a_note_on_a_file_once(site, cli):
    site.record("a.csv")
    site.record("copy.csv")
    done = cli("run", site.folder)
    (note,) = [note for note in farm_status(site.farm)[0]["notes"] if "copy.csv" in note]
    assert flowing(done.out + done.err).count(note) == 1
    assert note in flowing(cli("status", site.folder).out)
