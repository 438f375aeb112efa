import json

import pandas as pd
import pytest

import cases
import ceteris


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("panels")
    cases.write_panels(path)
    return path


@pytest.mark.parametrize("method", cases.methods(), ids=lambda method: method["function"])
def test_every_method_gives_the_command_lines_result(method, folder):
    case = cases.case_of(method, folder)
    frames = {name: pd.read_csv(folder / file, float_precision="round_trip") for name, file in case["tables"].items()}
    result = getattr(ceteris, case["function"])(**frames, **case["options"])
    expected, actual = json.loads(case["json"]), json.loads(result.to_json())

    assert [result.att[name] for name in result.att] == list(expected["att"].values())
    assert list(result.event_study.estimate) == [point["estimate"] for point in expected["eventStudy"]]
    assert [note.code for note in result.notes] == [note["code"] for note in expected["notes"]]
    # Notes and the names of files are spelled differently.
    assert {**actual, "notes": None, "options": None} == {**expected, "notes": None, "options": None}
    assert all(isinstance(table, pd.DataFrame) for table in result.tables.values())
    assert "--" not in " ".join(note.message for note in result.notes)


def test_proposition_99_gives_the_exact_solution(prop99):
    # The optimum by an independent quadratic programme; R's synthdid stops early, at -15.6038.
    for data in (prop99, pd.read_csv(prop99)):
        result = ceteris.sdid(data, unit="State", time="Year", outcome="PacksPerCapita", treatment="treated")
        assert result.att.estimate == pytest.approx(-15.6054, abs=5e-5)


def test_did_is_the_difference_of_four_means(panel):
    means = panel.groupby([panel.unit.isin(["u0", "u1"]), panel.time >= 2006]).outcome.mean()
    expected = (means[True, True] - means[True, False]) - (means[False, True] - means[False, False])
    assert ceteris.did(panel).att.estimate == pytest.approx(expected)


def test_compare_takes_methods_with_options_of_their_own(panel):
    result = ceteris.compare(panel, methods=["did", {"method": "sdid", "unit_penalty": 9}], se="none")
    alone = [ceteris.did(panel), ceteris.sdid(panel, unit_penalty=9)]
    assert list(result.table.estimate) == [one.att.estimate for one in alone]


def test_inspect_suggests_calls_that_run(panel):
    scope = {"ceteris": ceteris, "data": panel.rename(columns={"unit": "state", "time": "year"}).drop(columns=["x", "z"])}
    guessed = eval(ceteris.inspect(scope["data"]).command, scope)
    assert guessed.panel.units == 12
    assert eval(guessed.command, scope).att.estimate == ceteris.sdid(panel).att.estimate


def test_study_and_power_run_on_history():
    history = ceteris.simulate("block", units=30, periods=24, effect=0).drop(columns="treated")
    assert history.shape == (30 * 24, 3)
    study = ceteris.study(history, methods=["did", "sdid"], simulations=20)
    assert set(study.table.method) == {"did", "sdid"}
    assert set(ceteris.power(history, treated_units=[1, 2], durations=[2, 3], replications=40).table.duration) == {2, 3}


def test_the_designs_give_schedules_for_the_callers_units():
    assert len(ceteris.design_switchback(periods=20, carryover=1).schedule) == 20
    roster = pd.DataFrame({"unit": range(100, 140)})
    assert sorted(ceteris.design_rollout(periods=6, carryover=1, roster=roster).schedule.unit) == list(roster.unit)
    assert sorted(ceteris.design_adaptive(periods=10, target_se=0.1, roster=roster).schedule.unit) == list(roster.unit)


def test_by_gives_each_group_its_own_result_and_a_refused_one_its_reason(panel):
    doubled, untreated = panel.assign(outcome=2 * panel.outcome), panel.assign(treated=0)
    frame = pd.concat([panel.assign(productId=7), doubled.assign(productId=30), untreated.assign(productId=100)])
    with pytest.warns(ceteris.CeterisWarning, match="productId '100': There is no result"):
        result = ceteris.sdid(frame, by="productId")
    assert list(result.table.productId) == [7, 30, 100]
    assert list(result.table.estimate[:2]) == [ceteris.sdid(rows).att.estimate for rows in (panel, doubled)]
    assert result.table.refusal[2] == "no-treated-unit"
    assert "`treatment`" in result.table.reason[2]
    assert set(result.event_study.productId) == {7, 30}
