import numpy as np
import pytest

from spacy_gramind.evaluation.confidence import calibrated, fit_scaling, judged_spans
from spacy_gramind.maths import sigmoid

from ..helpers import tags_parser


def test_the_scaling_that_made_the_data_is_found():
    rng = np.random.default_rng(0)
    log_odds = rng.normal(3, 4, 20_000)
    correct = rng.random(len(log_odds)) < sigmoid(0.5 * log_odds - 0.3)
    assert fit_scaling(log_odds, correct) == pytest.approx((0.5, -0.3), abs=0.05)


def test_calibration_changes_the_confidence_and_not_the_trees(starter):
    parser = tags_parser(starter[:30])
    dev = starter[30:] * 3
    fitted = calibrated(parser, dev)
    confidence, correct = judged_spans(fitted, dev)
    assert confidence.mean() == pytest.approx(correct.mean(), abs=0.005)
    assert fitted.settings != parser.settings and fitted.parse_trees(dev) == parser.parse_trees(dev)
    assert calibrated(parser, dev[:5]) is parser
