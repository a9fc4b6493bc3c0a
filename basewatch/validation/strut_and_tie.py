"""The strut-and-tie model against Isojeh's deep beams."""

from basewatch.validation import isojeh_beams as tests
from basewatch.validation.comparison import CYCLES, Comparison, Tolerance, compare
from basewatch.validation.solver import Solver

METHOD = "strut-and-tie"
NOTES = (
    *tests.ASSUMPTIONS,
    "Isojeh developed the model for the beams of table 6.1, so they are no independent check.",
)
TOLERANCE = Tolerance("each life within a factor of 2.5", lambda figures: figures["worst_factor"] <= 2.5)


def comparisons(solve: Solver) -> list[Comparison]:
    """Compare the lives of both series of plain beams, and the capacities of their control beams."""
    truss_peer = (
        f"Isojeh's own strut-and-tie model (table 6.2): {tests.published_error(tests.THESIS_TRUSS_LIVES)}. "
        f"Helgason's equation, in the same table: {tests.published_error(tests.HELGASON_LIVES)}."
    )
    fe_peer = f"Isojeh's own FE model (table 8.3): {tests.published_error(tests.THESIS_FE_LIVES)}."
    lives = [
        compare(
            f"Deep beams of table {table}, strut-and-tie",
            f"{tests.SOURCE}, table {table}",
            CYCLES,
            tests.lives_at_equal_level(series, METHOD, solve),
            tolerance,
            NOTES,
            peer=peer,
        )
        for table, series, tolerance, peer in [
            ("6.1", tests.TABLE_6_1, TOLERANCE, truss_peer),
            ("5.2", tests.PLAIN_OF_TABLE_5_2, None, fe_peer),
        ]
    ]
    return [*lives, tests.control_capacities("Control beams, strut-and-tie capacity", METHOD, solve)]
