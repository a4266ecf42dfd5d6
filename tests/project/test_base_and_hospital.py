"""The script must tell the same story as its page in the docs."""

import runpy
from pathlib import Path


def test_separate_sites_gain_eight_percent(capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "base_and_hospital.py"))["main"]()
    verdicts = [line for line in capsys.readouterr().out.splitlines() if "worst cost" in line]
    assert verdicts == [
        "One shared site: worst cost 123.3 (+0.0%), optimal",
        "Separate sites: worst cost 113.4 (-8.0%), optimal",
        "Hospital in Dublin: worst cost 129.5 (+5.0%), optimal",
    ]
