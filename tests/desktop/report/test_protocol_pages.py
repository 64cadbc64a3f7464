"""The design report's summary, analysis plan and charter, and the report that leaves the allocation out."""

from datetime import date
from math import exp

import pytest
from scipy.stats import norm

from cases import RATIO, RATIO_DESIGN, TDS1, TDS1_DESIGN
from gssw_core import Design, KeptDesign, Study, calibrate, evaluate, fixed_sample, randomise, save_study
from gssw_core.design import valid_calibration
from gssw_core.foundation import carry_on
from gssw_desktop.cli.main import main
from gssw_desktop.report.analysis_plan import analysis_plan_section
from gssw_desktop.report.charter import charter_section
from gssw_desktop.report.composing import compose_report
from gssw_desktop.report.concealment import without_allocation
from gssw_desktop.report.content import Paragraph, Picture, Report, Script, Section, Table, prose
from gssw_desktop.report.design_report import protocol_of
from gssw_desktop.report.protocol import Protocol
from gssw_desktop.report.rendering import render_report
from gssw_desktop.report.rollout_section import concealed_rollout_section
from gssw_desktop.report.summary_page import summary_section

DATED = Study(
    scenario=RATIO,
    design=RATIO_DESIGN,
    units={"cluster": "hospital", "person": "patient"},
    calendar={"unit": "month", "length": 2, "start": "2027-03-01"},
)


def said_in(blocks):
    def parts(block):
        match block:
            case Table():
                return [block.caption, block.note, *block.headings, *(cell for row in block.rows for cell in row)]
            case Picture():
                return [block.caption, repr(block.chart)]
        return [block.source if isinstance(block, Script) else block.text]

    return " ".join(part for block in blocks for part in parts(block))


def at_hand(study):
    return Protocol.at_hand(study, study.design, evaluate(study.scenario, study.design))


def test_the_summary_gives_the_trial_and_its_fair_saving_in_its_own_words_and_dates():
    found, fixed = evaluate(RATIO, RATIO_DESIGN), fixed_sample(RATIO, best=True).measurements
    said = said_in(summary_section(protocol_of(DATED, RATIO_DESIGN, carry_on), "", 0).blocks)
    early = found.null.stop_for_futility[0] + found.null.stop_for_efficacy[0]  # which saves 480 patients and 4 months
    phrases = [
        "lowers the proportion of patients with the outcome",
        "from 30% to 17.6% (odds ratio 0.5)",
        "8 hospitals and up to 1,200 patients",
        "10 months in 5 periods, from 1 March 2027 to 31 December 2027",
        "4 steps of 2 hospitals, the first at the start of period 2 (1 May 2027)",
        "Period 3 (31 August 2027)",
        "if harm is clear",
        f"needs {fixed:,} patients and 10 months",
        f"{1200 - 480 * early - fixed:.0f} more patients and {4 * early:.1f} months less",
    ]
    assert [phrase for phrase in phrases if phrase not in said] == []


def test_the_charter_gives_each_guideline_as_a_ratio_and_as_scipys_p_value():
    _, schedule, guidelines, *rules = charter_section(at_hand(DATED)).blocks
    first, last = evaluate(RATIO, RATIO_DESIGN).information
    assert schedule.rows[0] == ("Interim 1", "Period 3 (31 August 2027)", "4 of 8", "720", f"{first / last:.0%}")
    error, two_sided = first**-0.5, 2 * norm.sf(2.8)
    expected = [exp(-2.8 * error), two_sided, exp(2.8 * error), two_sided, exp(-0.2 * error), norm.sf(0.2)]
    assert [float(cell) for cell in guidelines.rows[0][1:]] == pytest.approx(expected, rel=0.015)
    assert guidelines.headings[1:3] == ["Benefit:\nodds ratio <", "Benefit:\ntwo-sided p <"]
    assert all(
        phrase in said_in(rules) for phrase in ("Futility is binding", "mirrors", "Open report", "Closed report")
    )


@pytest.mark.parametrize(
    ("changes", "edges", "said", "unsaid"),
    [
        ({}, {}, ["raises the mean outcome", "must be obeyed", "no boundary for harm", "planned variances are"], []),
        ({"binding_futility": False}, {}, ["may overrule", "Futility is non-binding", "ignore the non-b"], ["obeyed"]),
        (
            {"margin": 0.2, "delta": 0},
            {},
            ["is lower by no more than 0.2", "Non-inferior", "the margin"],
            ["benefit is"],
        ),
        ({"stopping": "efficacy"}, {"futility": [None, 1.66]}, ["no boundary for futility"], ["Futility"]),
        ({"stopping": "futility"}, {"efficacy": [None, 1.66]}, ["stops early if success"], ["benefit is clear"]),
        (
            {"plan": {"covariates": ["age"]}, "transition_periods": 1},
            {},
            ["adjusts for age", "or a covariate", "does not depend on the outcomes", "the transition, are left out"],
            ["planned variances are"],
        ),
        (
            {"analyses": [5]},
            {"futility": [1.65], "efficacy": [1.65]},
            ["no rule for stopping early", "must not be stopped early"],
            ["Interim", "stage-wise", "utility"],
        ),
    ],
)
def test_the_pages_suit_the_design(changes, edges, said, unsaid):
    protocol = at_hand(Study(scenario=TDS1.replace(**changes), design=TDS1_DESIGN.replace(**edges)))
    sections = summary_section(protocol, "", 0), analysis_plan_section(protocol, []), charter_section(protocol)
    text = said_in(block for section in sections for block in section.blocks if not isinstance(block, Picture))
    assert [phrase for phrase in said if phrase not in text] == []
    assert [phrase for phrase in unsaid if phrase in text] == []


@pytest.mark.parametrize(("analyses", "warnings"), [([2, 3, 4, 6, 8], 0), ([4, 8], 1), ([4, 8], 3)])
def test_the_summary_and_the_charter_each_keep_to_one_page(qapp, analyses, warnings):
    scenario = RATIO.replace(clusters=35, periods=8, analyses=analyses, fixed_futility=(), binding_futility=False)
    edges = {side: [z] * (len(analyses) - 1) + [2] for side, z in (("futility", 0), ("efficacy", 3))}
    design = Design(m=5, switch_times=[2, 3, 4, 5, 6, 7, 8] * 5, **edges)
    own = at_hand(DATED.replace(scenario=scenario, design=design))
    protocol = Protocol(own.study, own.own, own.own)
    summary = summary_section(protocol, "This report reveals the allocation, so keep it from others.", warnings)
    opening = [Paragraph("A warning that takes two lines. " * 4, "warning")] * warnings
    sections = [summary, charter_section(protocol), Section("Next", [prose("Text")], starts_page=True)]
    report = Report(
        "A title that takes up two lines of the page, as many do", "Design report", date.today(), opening, sections
    )
    assert render_report(report, "pdf").count(b"/Type /Page\n") == 3
    assert render_report(report, "html").count(b'class="heading new-page"') == 2


SECRET = Study(
    scenario=TDS1.replace(
        clusters=6,
        cluster_sizes=[41, 17, 29, 53, 23, 37],
        unobserved=[{"cluster": 2, "periods": [5]}],
        rollout={"pinned": [{"cluster": 6, "switch_time": 4}]},
    ),
    design=TDS1_DESIGN.replace(m=50, switch_times=[2, 2, 3, 5, 5, 4]),
    cluster_names=[f"Ward{letter}" for letter in "ABCDEF"],
    strata=["Northern", "Southern"] * 3,
    strata_name="region",
)


@pytest.mark.slow
def test_without_the_allocation_two_draws_give_the_same_report():
    draws = [randomise(SECRET, seed) for seed in (918273, 645546)]
    assert draws[0].design.switch_times != draws[1].design.switch_times
    kept = [each.replace(kept=[KeptDesign(name="Drawn", scenario=each.scenario, design=each.design)]) for each in draws]
    hidden, other = (without_allocation(each, each.design, carry_on) for each in kept)
    assert hidden == other
    assert hidden.scenario.restriction.strata == ("1", "2", "2", "1", "2", "1")
    method = [concealed_rollout_section(at_hand(hidden), each).blocks for each in kept]
    assert method[0] == method[1]
    first = said_in(compose_report(kept[0], "design", conceals=True).blocks())
    assert all(phrase in first for phrase in ("stratified by region", "1 cluster was fixed", "17, 23, 29, 37, 41, 53"))
    assert [secret for secret in ("Ward", "Northern", "918273", "Pin(", "pinned=[") if secret in first] == []


def test_a_calibration_for_the_drawn_sizes_is_confirmed_again_without_them():
    drawn = randomise(SECRET, 1)
    design = calibrate(drawn.scenario, drawn.design, seed=2, replicates=2000)
    hidden = without_allocation(drawn, design, carry_on)
    calibration = valid_calibration(hidden.scenario, hidden.design)
    assert calibration.before == calibration.after != design.calibration.after
    assert (hidden.design.efficacy, hidden.design.randomisation) == (design.efficacy, None)


@pytest.mark.slow
def test_the_command_leaves_the_allocation_out_of_a_design_report_only(qapp, tmp_path, capsys):
    study = Study(
        scenario=TDS1, design=TDS1_DESIGN, cluster_names=SECRET.cluster_names[:4], observation={"stage": 2, "z": 2}
    )
    save_study(randomise(study, 918273), path := tmp_path / "a.gssw")
    command = ["report", str(path), "--output", str(tmp_path / "a.html"), "--without-allocation"]
    assert (main([*command, "--kind", "analysis"]), main(command)) == (2, 0)
    assert "only for a design report" in capsys.readouterr().err
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert ("without the allocation" in page, "WardA" in page, "918273" in page) == (True, False, False)
