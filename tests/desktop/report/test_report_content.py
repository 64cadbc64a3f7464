"""What reports say, and that their scripts give their numbers."""

import re
from math import exp

import pytest
from scipy.stats import norm

import gssw_core
from cases import PUBLISHED, RATIO, RATIO_DESIGN, REFERENCE, TDS1, TDS1_DESIGN
from gssw_core import (
    AnalysisRecord,
    InputError,
    KeptDesign,
    Observation,
    Outcome,
    SimulationPlan,
    Study,
    calibrate,
    error_spending,
    load_study,
    optimise,
    randomise,
    record_analysis,
    simulate,
)
from gssw_core.design.fixed_sample import balanced_design
from gssw_core.foundation import carry_on
from gssw_desktop.editing.simulation_edits import simulations_of
from gssw_desktop.report.composing import compose_report
from gssw_desktop.report.content import Paragraph, Script, Table
from gssw_desktop.report.optimality import find_bound, optimality_section
from gssw_desktop.report.planned_trial import boundary_table
from gssw_desktop.report.protocol import Protocol
from gssw_desktop.report.python_literals import WIDTH, assignment
from gssw_desktop.report.sample_size_text import sample_size_paragraphs
from gssw_desktop.wording.vocabulary import USUAL_WORDS

pytestmark = pytest.mark.usefixtures("few_trials")

EVERY_FIELD = load_study(REFERENCE / "version-1.gssw")
CALIBRATED = Study(scenario=TDS1, design=calibrate(TDS1, TDS1_DESIGN, seed=1, replicates=2000))
PAPER = Study(scenario=TDS1, design=TDS1_DESIGN)
BINARY = {"outcome": Outcome(kind="binary", control=0.3, intervention=0.2), "better": "lower"}


@pytest.fixture(scope="module")
def optimal():
    return Study(scenario=TDS1, design=optimise(TDS1).design)


def report_of(study, kind="design"):
    return compose_report(study, kind, time_limit=5)


def words(report, heading=""):
    blocks = [b for section in report.sections if section.heading.startswith(heading) for b in section.blocks]
    return " ".join(block.text for block in blocks if isinstance(block, Paragraph))


def table(report, caption):
    return next(block for block in report.blocks() if isinstance(block, Table) and caption in block.caption).rows


def number(cell):
    return float(cell.replace("−", "-").replace(",", ""))


def agrees(cell, value):
    """To the cell's last digit."""
    if cell.endswith("%"):
        return agrees(cell[:-1], 100 * value)
    return abs(number(cell) - value) <= 0.5000001 * 10 ** -len(cell.partition(".")[2])


def figures_in(report, *captions):
    """Those with decimals, without their marks. The script does not print lengths of time."""
    cells = (cell for caption in captions for row in table(report, caption) for cell in row[1:])
    parts = (part for cell in cells for part in cell.lstrip("▲▼ ").split(" ± "))
    return [part for part in parts if "." in part and part[0] not in "<>" and "period" not in part]


def run_script(report):
    """As copied from a PDF, which loses the indents."""
    (source,) = (block.source for block in report.blocks() if isinstance(block, Script))
    assert source.isascii()
    assert max(map(len, source.splitlines())) <= WIDTH
    assert set(re.findall(r"^(?:from|import) (\S+)", source, re.MULTILINE)) == {"pprint", "gssw_core"}
    names = {}
    exec(re.sub(r"(?m)^ +", "", source), names)
    return names


def test_a_published_design_has_its_reference_figures():
    """The reference figures name their source; the p-values here are scipy's."""
    report, expected = report_of(PAPER), PUBLISHED["TDS1 balanced"]["characteristics"]
    keys = "type_i_error", "power", "enm_null", "enm_alternative", "max_measurements"
    assert all(agrees(cell, expected[key]) for (_, cell), key in zip(table(report, "Error rates"), keys, strict=True))
    boundaries = zip(TDS1_DESIGN.futility, TDS1_DESIGN.efficacy, expected["information"], strict=True)
    for row, (futility, efficacy, information) in zip(table(report, "Stopping boundaries"), boundaries, strict=True):
        scales = [value for z in (futility, efficacy) for value in (z, norm.sf(z), z / information**0.5)]
        assert all(map(agrees, row[2:], scales))
    assert "type-I error of 5.003%, which is above the significance level" in words(report, "Sample size")
    assert report.warnings == ["The type-I error, 5.003%, is above its limit of 5%."]
    assert "would need 1,340" in words(report, "Sample size")


def test_boundaries_follow_the_outcomes_sign_and_margin():
    scenario = TDS1.replace(better="lower", margin=0.05, delta=0.15)
    first = boundary_table(scenario, TDS1_DESIGN, gssw_core.evaluate(scenario, TDS1_DESIGN)).rows[0]
    error = PUBLISHED["TDS1 balanced"]["characteristics"]["information"][0] ** -0.5
    assert all(map(agrees, first[5:], (-2.274, norm.cdf(-2.274), 0.05 - 2.274 * error)))


@pytest.mark.parametrize(
    ("changes", "said", "unsaid"),
    [
        (
            {},
            ["1 cluster in each of periods 1, 2, 3 and 5", "0 or less", "rule is binding", "ICC is the same"],
            ["CAC"],
        ),
        ({"better": "lower"}, ["0 or more", "true effect of −0.2", "if Z is below −2.", "at or above"], ["Z is above"]),
        (
            {"margin": 0.2, "delta": 0},
            ["margin of 0.2", "−0.2 or less", "plus the margin", "effect of 0."],
            ["no effect"],
        ),
        (
            BINARY | {"variance": {"icc": 0.01}},
            ["0.3 under control and 0.2 under", "difference in proportions", "p = 0.25", "to be 0.433", "of −0.1"],
            ["continuous"],
        ),
        (
            {"outcome": Outcome(kind="count", control=1, intervention=1.5), "variance": {"icc": 0.01}},
            ["difference in rates", "residual variance of 1.25", "true effect of 0.5"],
            ["proportion"],
        ),
        (
            {"variance": {"sd": 0.5, "icc": 0.02, "iac": 0.4}},
            ["closed cohort", "individual autocorrelation is 0.4", "between-person variance of 0.098"],
            ["cross-sectional"],
        ),
        (
            {"variance": {"sd": 0.3, "icc": 0.01, "cac": 0.8, "decay": 0.9}},
            ["within-period intracluster", "(CAC) is 0.8", "ICC × CAC × 0.9 to the power d"],
            ["ICC is the same"],
        ),
        ({"transition_periods": 1, "build_up": [0.5]}, ["for transition", "50% of its full size", "after the tr"], []),
        ({"unobserved": [{"cluster": 1, "periods": [5]}]}, ["1 cluster-period is not observed"], ["transition"]),
        ({"cluster_sizes": [1, 1, 3, 3]}, ["an average of", "variation of 0.50", "averaged over the random"], []),
        (
            {"outcome": Outcome(kind="count", control=1, ratio=1, scale="rate-ratio", follow_up=0.5)}
            | {"variance": {"icc": 0.01}, "margin_ratio": 0.8},
            ["margin of 0.8", "rate ratio is 0.8 or less", "Poisson", "follow-up of 0.5", "variance of 0.0202 on"],
            ["difference", "a residual variance", "standard deviation"],
        ),
        (
            {"variance": {"sd": 0.5, "icc": 0.02, "iac": 0.4, "retention": 0.7, "treatment": 0.001}},
            ["open cohort", "70% stay", "between clusters with a variance of 0.001"],
            ["closed"],
        ),
        (
            {"exposure_window": [1, 2], "observed_window": {"before": 2, "after": 3}, "period_sizes": [2, 1, 1, 1, 1]},
            ["mean over lengths 1 to 2", "2 periods before", "2, 1, 1, 1 and 1 times"],
            ["not observed"],
        ),
        ({"stopping": "efficacy", "binding_futility": False}, ["not stop early for futility"], ["binding"]),
        ({"stopping": "futility"}, ["not stop early for efficacy", "stops for futility"], ["stops for efficacy"]),
        ({"binding_futility": False}, ["may stop for futility", "is non-binding"], ["is binding"]),
        (
            {"analyses": [5], "binding_futility": False},
            ["single analysis"],
            ["nterim", "sequential", "expected", "bind"],
        ),
    ],
)
def test_the_sample_size_paragraphs_suit_the_scenario(changes, said, unsaid):
    scenario = TDS1.replace(**changes)
    design = error_spending(scenario, TDS1_DESIGN.switch_times)
    protocol = Protocol.at_hand(Study(scenario=scenario), design, gssw_core.evaluate(scenario, design))
    text = " ".join(each.text for each in sample_size_paragraphs(protocol))
    assert [phrase for phrase in said if phrase not in text] == []
    assert [phrase for phrase in unsaid if phrase in text] == []


def test_a_two_sided_odds_ratio_is_reported_as_ratios():
    report = report_of(Study(scenario=RATIO, design=RATIO_DESIGN))
    error = gssw_core.evaluate(RATIO, RATIO_DESIGN).information[0] ** -0.5
    expected = [-0.2, norm.sf(0.2), exp(-0.2 * error), -2.8, norm.sf(2.8), exp(-2.8 * error), 2.8, exp(2.8 * error)]
    first = table(report, "Stopping boundaries")[0][2:]
    assert all(agrees(cell, value) for cell, value in zip(first, expected, strict=True))
    mean = (0.3 + 3 / 17) / 2  # an odds ratio of 0.5 takes odds of 3/7 to 3/14
    phrases = [
        "true odds ratio of 0.5.",
        "conditional on the random effects",
        "5%, two-sided",
        "for harm if Z is at or above 2.8",
        "for period 3 was chosen in advance",
        f"variance of {0.02 / 0.98 / (mean * (1 - mean)):.3g} on the log scale",
    ]
    assert [phrase for phrase in phrases if phrase not in words(report, "Sample size")] == []


@pytest.mark.slow
def test_a_plans_report_has_its_simulated_rates_and_its_script_repeats_them(capsys):
    scenario = TDS1.replace(plan={"covariates": ["age -1"]})
    design = error_spending(scenario, TDS1_DESIGN.switch_times)
    report = report_of(Study(scenario=scenario, design=design))
    rates, said = design.sizing.rates, words(report)
    quoted = [cell.split(" ± ")[0] for _, cell in table(report, "Error rates")]
    assert all(map(agrees, quoted, (rates.type_i_error, rates.power, rates.enm_null, rates.enm_alternative)))
    phrases = "Kenward MG", "adjusts for age -1.", "under the same analysis.", "proof is for known variances"
    assert [phrase for phrase in phrases if phrase not in said] == []
    run_script(report)
    output = capsys.readouterr().out
    assert f"As analysed: {dict(rates)}" in output
    printed = [float(each) for each in re.findall(r"-?\d+\.?\d*(?:e-?\d+)?", output)]
    figures = figures_in(report, "fixed-sample", "go to plan", "at once", "variance is wrong", "leaves")
    assert len(figures) > 100
    assert [cell for cell in figures if not any(agrees(cell, value) for value in printed)] == []


def verdict(study):
    scenario, design = study.scenario, study.design
    found, bound = gssw_core.evaluate(scenario, design), find_bound(scenario, design, 5, carry_on)
    return " ".join(block.text for block in optimality_section(scenario, design, found, bound, USUAL_WORDS).blocks)


def test_only_the_optimum_is_called_optimal(optimal):
    assert re.match(r"The design is proven optimal\..*below 1,153\.0", verdict(optimal))
    larger = verdict(optimal.replace(design=optimal.design.replace(m=71, futility=[0.5, 1.68], efficacy=[2.2, 1.68])))
    objective = number(re.search(r"this design’s is ([\d,.]+\d)", larger)[1])
    claimed = float(re.match(r"The design is not optimal, but it is proven to be within ([\d.]+)%", larger)[1])
    assert claimed - 0.1 < 100 * (objective / 1153.073 - 1) <= claimed


def test_no_optimality_is_claimed_without_proof(optimal):
    assert verdict(PAPER).startswith("No optimality is claimed, because the design misses its type-I error limit.")
    assert verdict(CALIBRATED).startswith("No optimality is claimed: the design is calibrated")
    limited = optimal.replace(scenario=TDS1.replace(min_m=80))
    assert verdict(limited).startswith("No optimality is claimed, because the design is outside the scenario’s limits.")
    advisory = TDS1.replace(binding_futility=False)
    text = verdict(Study(scenario=advisory, design=optimise(advisory).design))
    assert text.startswith("The design is not proven optimal, but")
    assert "bound is that of binding futility" in text


@pytest.mark.slow
def test_unequal_clusters_have_a_bound_only_for_their_assignment():
    scenario = TDS1.replace(cluster_sizes=[1, 2, 3, 4])
    study = Study(scenario=scenario, design=balanced_design(scenario), constraint={"size": True, "share": 0.5})
    assert re.search(r"It is not proven optimal\..*no lower bound", verdict(study))
    drawn = randomise(study, 7).design
    best = optimise(scenario, switch_times=drawn.switch_times, randomisation=drawn.randomisation).design
    report = report_of(study.replace(design=best))
    assert "Among designs with its rollout, this one is proven optimal." in words(report)
    assert "Seeds: 7 for the randomisation." in words(report)
    assert "a restricted draw with seed 7, balanced on cluster size" in words(report)
    assert run_script(report)["search"].design == best


@pytest.mark.slow
def test_the_design_script_recreates_the_tables(capsys):
    plan = SimulationPlan(effects=[0, 0.1, 0.2], replicates=400, seed=11, variance="estimated")
    fixed = TDS1.replace(analyses=[5])
    study = CALIBRATED.replace(
        kept=[KeptDesign(name="Fixed", scenario=fixed, design=balanced_design(fixed))],
        simulations=[
            simulate(TDS1, TDS1_DESIGN, plan.replace(seed=99)),
            simulate(CALIBRATED.scenario, CALIBRATED.design, plan),
        ],
    )
    report = report_of(study)
    assert "Seeds: 1 for the calibration, 0 for the sensitivity analysis and 11 for the simulation." in words(report)
    stated = re.search(r"type-I error ([\d.]+)% ± ([\d.]+)%", words(report, "Sample size")).groups()
    confirmed = study.design.calibration.after.type_i_error
    assert all(map(agrees, stated, (100 * confirmed.value, 100 * confirmed.error)))
    names = run_script(report)
    assert (names["scenario"], names["design"]) == (study.scenario, study.design)
    printed = [float(each) for each in re.findall(r"-?\d+\.?\d*(?:e-?\d+)?", capsys.readouterr().out)]
    captions = "Error rates", "Information", "fixed-sample", "variance is wrong", "go to plan", "coverage", "bias"
    figures = [*figures_in(report, *captions), *(cell for row in table(report, "Their error") for cell in row[3:7])]
    assert len(figures) > 150
    assert [cell for cell in figures if not any(agrees(cell, value) for value in printed)] == []


@pytest.mark.slow
def test_the_script_repeats_a_simulation_that_was_cancelled():
    reports = []
    plan = SimulationPlan(effects=[0], replicates=10**8, seed=2)
    cut = simulate(
        TDS1, TDS1_DESIGN, plan, on_progress=reports.append, should_cancel=lambda: reports[-1].replicates > 0
    )
    names = run_script(report_of(PAPER.replace(simulations=[cut])))
    assert simulate(TDS1, TDS1_DESIGN, names["plan"]).results == cut.results


def test_a_script_holds_every_field_of_a_scenario():
    names = run_script(report_of(EVERY_FIELD))
    assert (names["scenario"], names["design"]) == (EVERY_FIELD.scenario, EVERY_FIELD.design)
    times = [2] * 90 + [3] + list(range(4, 24)) * 2 + [25] * 200
    exec(assignment("times", times), names)
    assert names["times"] == times
    labels = ['"); print("', "a\\", "Zürich   Ost \N{HOSPITAL}\N{LINE SEPARATOR}", "東\\'" * 60] * 7
    source = assignment("labels", labels)
    exec(re.sub(" +", " ", source), names)
    assert (names["labels"], source.isascii(), max(map(len, source.splitlines())) <= WIDTH) == (labels, True, True)


def recorded(study, *statistics):
    information = gssw_core.evaluate(study.scenario, study.design).information
    for z, level in zip(statistics, information, strict=False):
        study = record_analysis(study, estimate=z * level**-0.5, standard_error=level**-0.5)
    return study


@pytest.mark.parametrize(
    ("changes", "statistics", "name", "said"),
    [
        ({}, [1], "Closed interim report", ["the trial continues", "repeated 90% confidence", "conditional power is"]),
        ({}, [3], "Final report", ["stops for efficacy", "shows that the intervention is superior", "no earlier"]),
        ({}, [0], "Final report", ["stops for futility", "is not rejected", "does not show"]),
        ({}, [1, 2.4], "Final report", ["final analysis", "stage-wise", "median unbiased"]),
        (
            {"binding_futility": False},
            [0],
            "Closed interim report",
            ["or go on", "If the trial stops here", "conditional"],
        ),
        ({"binding_futility": False}, [0, 2.4], "Final report", ["is rejected", "was overruled"]),
        ({"binding_futility": False}, [1, 2.4], "Final report", ["is rejected", "ignoring and obeying"]),
        ({"better": "lower", "margin": 0.01}, [-3], "Final report", ["margin lies at 0.01", "is non-inferior"]),
    ],
)
def test_the_results_paragraph_follows_the_decision(changes, statistics, name, said):
    report = report_of(recorded(PAPER.replace(scenario=TDS1.replace(**changes)), *statistics), "analysis")
    assert report.name == name
    assert bool(report.opening) == (len(statistics) == 1)  # confidential at an interim
    assert [phrase for phrase in said if phrase not in words(report, "Results")] == []


@pytest.mark.parametrize("base", [PAPER, CALIBRATED], ids=["plain", "calibrated"])
def test_the_analysis_script_recreates_the_results(base):
    data = EVERY_FIELD.records[0].data.replace(planned_standard_error=0.08)
    records = [
        AnalysisRecord(period=3, estimate=0.1, standard_error=0.09, method="reml", data=data),
        AnalysisRecord(period=3, estimate=0.1, standard_error=0.1, method="planned"),
        AnalysisRecord(period=5, estimate=0.17, standard_error=0.066, method="reml"),
    ]
    report = report_of(base.replace(records=records), "analysis")
    trial = run_script(report)["trial"]
    estimates, p_values, limits, _ = table(report, "Naive and adjusted")
    for column, result in enumerate((trial.naive, trial.adjusted), start=1):
        cells = estimates[column], p_values[column], limits[column]
        assert all(map(agrees, cells, (result.estimate, result.p_value, result.lower)))
    assert [row[-1] for row in table(report, "result of each")] == ["continue", "skipped", "reject"]
    assert agrees(table(report, "as updated")[0][7], trial.looks[0].stage.efficacy_z)
    assert f"the estimated effect is {estimates[2]} (90% confidence interval {limits[2]} to" in words(report)


def test_a_typed_statistic_is_reported():
    report = report_of(PAPER.replace(observation=Observation(stage=2, z=2.4)), "analysis")
    p_values = table(report, "Naive and adjusted")[1]
    assert agrees(p_values[1], norm.sf(2.4))
    assert agrees(p_values[2], run_script(report)["analysis"].adjusted.p_value)
    going_on = report_of(PAPER.replace(observation=Observation(stage=1, estimate=0.1)), "analysis")
    assert (report.name, going_on.name) == ("Final report", "Closed interim report")
    with pytest.raises(InputError, match=r"observation\.stage"):
        report_of(PAPER.replace(observation=Observation(stage=3, z=1)), "analysis")


def test_the_search_can_be_cancelled():
    def checkpoint():
        raise InputError("", "cancelled")

    with pytest.raises(InputError, match="cancelled"):
        compose_report(PAPER, "design", checkpoint)


def test_a_simulation_outlives_the_draw_of_equal_clusters_and_its_warning_comes_first():
    plan = SimulationPlan(effects=[0], replicates=5000, variance="estimated")
    gapped = PAPER.replace(scenario=TDS1.replace(unobserved=[{"cluster": 2, "periods": [4]}]))
    simulation = simulate(gapped.scenario, gapped.design, plan)
    drawn = randomise(gapped.replace(simulations=[simulation]), 2026)
    assert drawn.scenario != gapped.scenario
    report = report_of(drawn)
    assert "with estimated variances, the type-I error is 7." in " ".join(report.warnings)
    names = run_script(report)
    assert (names["setting"], names["other"], names["plan"]) == (gapped.scenario, gapped.design, plan)
    assert simulations_of(drawn, gapped.scenario, drawn.design) == []  # the gap would be in another sequence
    unequal = PAPER.replace(scenario=TDS1.replace(cluster_sizes=[1, 2, 3, 10]))
    drawn = randomise(unequal.replace(simulations=[simulation.replace(scenario=unequal.scenario)]), 2026)
    assert simulations_of(drawn, drawn.scenario, drawn.design) == []


def test_doubts_and_departures_are_printed_and_a_typed_ending_says_what_it_lacks():
    study = record_analysis(PAPER, estimate=0.3, standard_error=0.4, period=4)
    report = report_of(study, "analysis")
    assert (report.sections[0].heading, report.sections[1].starts_page) == ("Recommendation", True)
    assert "1 doubt overridden" in table(report, "The basis")[-1][1]
    assert table(report, "Doubts that were")[0][1].startswith("The standard error, 0.4, is")
    assert table(report, "from the analysis plan") == [
        ("1", "It follows period 4, where the next analysis was due after period 3.")
    ]
    logged = " ".join(study.log.entries[-1].changes)
    assert "It departs from the plan: timing. A doubt was overridden: The standard error, 0.4, is" in logged
    ended = report_of(record_analysis(study, estimate=0.2, standard_error=0.07), "analysis")
    assert table(ended, "Items for a paper")[0] == ("Flow", "–", "All of it, since the last result was typed")
