import io
import pickle
import sys
import xml.etree.ElementTree as ET

import pytest

import ceteris


def test_a_result_reads_as_its_summary_and_escapes_its_html(panel):
    result = ceteris.sdid(panel.rename(columns={"outcome": "<b>"}), outcome="<b>")
    assert f"Average effect    {result.att.estimate:.4f}" in result.summary()
    assert repr(result) == result.summary()
    assert "the effect on &lt;b&gt;" in result._repr_html_()
    assert {"att", "event_study", "unit_weights"} <= set(dir(result))
    with pytest.raises(AttributeError, match="There is: estimate, standard_error"):
        _ = result.att.se


def test_a_pickled_result_has_its_tables_plots_and_report(panel, tmp_path):
    original = ceteris.sdid(panel)
    svg = original.plot("event_study").svg
    ceteris.did(panel)

    result = pickle.loads(pickle.dumps(original))
    assert result.unit_weights.equals(original.unit_weights)
    assert result.plot("event-study")._repr_svg_() == svg
    assert ET.fromstring(svg).tag.endswith("svg")
    assert result.plot().save(tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    page = result.report(tmp_path / "report.html").read_text()
    assert "ceteris.sdid(data)" in page
    assert "Backdated treatment" in page
    assert "Backdated treatment" not in ceteris.sdid(panel, checks=False).report(tmp_path / "plain.html").read_text()
    assert f"{result.att.estimate:.4f}" in result.to_latex()
    assert result.to_markdown().startswith("| Term |")


def test_a_plot_is_never_drawn_from_other_data(panel, tmp_path):
    panel.to_csv(tmp_path / "panel.csv", index=False)
    result = ceteris.sdid(tmp_path / "panel.csv")
    ceteris.did(panel)
    panel.assign(outcome=panel.x).to_csv(tmp_path / "panel.csv", index=False)
    with pytest.raises(ceteris.DataError, match="changed after this result was made"):
        result.plot()


def test_labels_outlast_a_change_to_the_frame(panel):
    result = ceteris.sdid(panel)
    panel.loc[:, "unit"] = "other"
    assert list(result.by_unit.unit) == ["u0", "u1"]


def test_notes_are_warnings_at_the_callers_line(panel):
    with pytest.warns(ceteris.CeterisNote) as caught:
        ceteris.did(panel, where="time>=2001")
    assert (caught[0].message.code, caught[0].filename) == ("rows-filtered", __file__)
    assert '`where="time>=2001"` kept 108 of 120 rows' in str(caught[0].message)


@pytest.mark.parametrize(
    ("arguments", "kind", "words"),
    [
        ({"unit_penalty": -1}, ceteris.OptionError, "`unit_penalty` must be"),
        ({"level": float("nan")}, ceteris.OptionError, "`level` must be a number"),
        ({"unit_penalti": 1}, ceteris.OptionError, "sdid has no option `unit_penalti`"),
        ({"outcome": "sales"}, ceteris.DataError, "no column named 'sales'"),
        ({"to": 2004}, ceteris.DesignError, "`from_`"),
    ],
)
def test_errors_are_typed_name_arguments_and_can_be_pickled(panel, arguments, kind, words):
    with pytest.raises(kind, match=words) as caught:
        ceteris.sdid(panel, **arguments)
    assert vars(pickle.loads(pickle.dumps(caught.value))) == vars(caught.value)


def test_long_work_shows_progress_to_a_person(monkeypatch):
    class Screen(io.StringIO):
        def isatty(self):
            return True

        def flush(self):
            if self.getvalue().count("\r") == 1:
                raise KeyboardInterrupt

    frame = ceteris.simulate("block", units=2000, periods=60)
    monkeypatch.setattr(sys, "stderr", Screen())
    with pytest.raises(KeyboardInterrupt):
        ceteris.sdid(frame, se="bootstrap", replications=100_000)
    assert "bootstrap [" in sys.stderr.getvalue()


def test_sensitivity_is_the_same_from_an_estimate_its_json_and_a_frame(tmp_path):
    fit = ceteris.twfe(
        ceteris.simulate("block", units=200, treated_count=100, periods=8, start=6),
        sensitivity="relative",
        target=[0.5, 0.5, 0],
        se="analytic",
    )
    (tmp_path / "fit.json").write_text(fit.to_json())
    for data in (tmp_path / "fit.json", fit.tables["event_study_covariance"]):
        again = ceteris.sensitivity(data, target=[0.5, 0.5, 0])
        assert again.breakdown == pytest.approx(fit.sensitivity.breakdown)
        assert list(again.table["upper"]) == pytest.approx(list(fit.sensitivity.intervals["upper"]))
    assert again.plots() == ["sensitivity", "pre-trend-power"]


@pytest.mark.filterwarnings("ignore")
def test_cells_and_their_spend_may_be_mappings(panel):
    result = ceteris.did(panel, cell={"tv": "u0", "web": ["u1", "u2"]}, start=2006, spend={"tv": 4, "web": 6.5})
    assert result.subgroups["units"].tolist() == [1, 2]
    assert result.return_on_spend.estimate == pytest.approx(12 * result.att.estimate / 10.5)
