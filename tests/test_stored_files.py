"""Files as each format version stored them. They are never edited: every later release must open them."""

import json
import shutil

import pytest

from failpath.models import load_study
from failpath.optimization import optimize
from support import ROOT

STORED = ROOT / "tests" / "stored"


def test_a_study_and_its_checkpoint_of_format_1(tmp_path):
    study = load_study(STORED / "study-1.toml")
    assert study.mass_kg == pytest.approx(710.4, abs=0.05)
    checkpoint = shutil.copyfile(STORED / "checkpoint-1.json", tmp_path / "run.json")
    before = json.loads(checkpoint.read_text())["verdicts"]
    optimize(study, population=4, rounds=3, polish=False, checkpoint=checkpoint)
    assert before
    assert json.loads(checkpoint.read_text())["verdicts"][: len(before)] == before
