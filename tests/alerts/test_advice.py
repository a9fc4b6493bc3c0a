from alerts.advice import MONITORING_ADVICE, STRUCTURAL_REASONS
from alerts.facts import Life
from alerts.rules import evaluate
from alerts.thresholds import DEFAULTS, Thresholds, scales
from tests.alerts.test_rules import NOW, structure


def test_every_rule_has_its_words_and_every_limit_its_rule_and_key():
    conditions = evaluate(structure(life=Life(9, 9, 20, "it ends")), scales(load_factor=1.1), {}, NOW)
    assert {found.rule for found in conditions if found.structural} == STRUCTURAL_REASONS.keys()
    assert {found.rule for found in conditions if not found.structural} == MONITORING_ADVICE.keys()
    assert Thresholds.model_fields.keys() == DEFAULTS.keys() <= {found.rule for found in conditions}
