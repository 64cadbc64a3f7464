"""Lists the works that reports cite. Citations are by author and year, so that a paragraph can be pasted elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass

from gssw_desktop.report.content import Paragraph, Section, Table


@dataclass(frozen=True)
class Reference:
    authors: str
    year: int
    in_full: str

    @property
    def label(self) -> str:
        return f"{self.authors}, {self.year}"

    @property
    def in_sentence(self) -> str:
        return f"{self.authors} ({self.year})"


SEQUENTIAL_WEDGE = Reference(
    "Grayling et al.",
    2017,
    "Grayling MJ, Wason JMS, Mander AP. Group sequential designs for stepped-wedge cluster randomised trials. "
    "Clinical Trials 2017; 14(5): 507–517.",
)
METHOD = Reference(
    "Grayling et al.",
    2018,
    "Grayling MJ, Robertson DS, Wason JMS, Mander AP. Design optimisation and post-trial analysis in group "
    "sequential stepped-wedge cluster randomised trials. arXiv:1803.09691, 2018.",
)
CONSORT = Reference(
    "Hemming et al.",
    2018,
    "Hemming K, Taljaard M, McKenzie JE, et al. Reporting of stepped wedge cluster randomised trials: extension of "
    "the CONSORT 2010 statement with explanation and elaboration. BMJ 2018; 363: k1614.",
)
MODEL = Reference(
    "Hussey and Hughes",
    2007,
    "Hussey MA, Hughes JP. Design and analysis of stepped wedge cluster randomized trials. "
    "Contemporary Clinical Trials 2007; 28(2): 182–191.",
)
GROUP_SEQUENTIAL = Reference(
    "Jennison and Turnbull",
    2000,
    "Jennison C, Turnbull BW. Group Sequential Methods with Applications to Clinical Trials. Chapman & Hall/CRC, 2000.",
)
SPENDING = Reference(
    "Lan and DeMets",
    1983,
    "Lan KKG, DeMets DL. Discrete sequential boundaries for clinical trials. Biometrika 1983; 70(3): 659–663.",
)
STAGE_WISE = Reference(
    "Tsiatis et al.",
    1984,
    "Tsiatis AA, Rosner GL, Mehta CR. Exact confidence intervals following a group sequential test. "
    "Biometrics 1984; 40: 797–803.",
)
KENWARD_ROGER = Reference(
    "Kenward and Roger",
    1997,
    "Kenward MG, Roger JH. Small sample inference for fixed effects from restricted maximum likelihood. "
    "Biometrics 1997; 53(3): 983–997.",
)
SATTERTHWAITE = Reference(
    "Satterthwaite",
    1946,
    "Satterthwaite FE. An approximate distribution of estimates of variance components. "
    "Biometrics Bulletin 1946; 2(6): 110–114.",
)
ROBUST = Reference(
    "Bell and McCaffrey",
    2002,
    "Bell RM, McCaffrey DF. Bias reduction in standard errors for linear regression with multi-stage samples. "
    "Survey Methodology 2002; 28(2): 169–181.",
)
BETWEEN_WITHIN = Reference(
    "Li and Redden",
    2015,
    "Li P, Redden DT. Comparing denominator degrees of freedom approximations for the generalized linear mixed model "
    "in analyzing binary outcome in small sample cluster-randomized trials. "
    "BMC Medical Research Methodology 2015; 15: 38.",
)
EXPOSURE_TIME = Reference(
    "Kenny et al.",
    2022,
    "Kenny A, Voldal EC, Xia F, Heagerty PJ, Hughes JP. Analysis of stepped wedge cluster randomized trials in the "
    "presence of a time-varying treatment effect. Statistics in Medicine 2022; 41(22): 4311–4339.",
)
RANDOM_TREATMENT = Reference(
    "Hughes et al.",
    2015,
    "Hughes JP, Granston TS, Heagerty PJ. Current issues in the design and analysis of stepped wedge trials. "
    "Contemporary Clinical Trials 2015; 45: 55–60.",
)
OPEN_COHORT = Reference(
    "Kasza et al.",
    2020,
    "Kasza J, Hooper R, Copas A, Forbes AB. Sample size and power calculations for open cohort longitudinal cluster "
    "randomized trials. Statistics in Medicine 2020; 39(13): 1871–1883.",
)
STAIRCASE = Reference(
    "Grantham et al.",
    2024,
    "Grantham KL, Forbes AB, Hooper R, Kasza J. The staircase cluster randomised trial design: a pragmatic "
    "alternative to the stepped wedge. Statistical Methods in Medical Research 2024; 33(1): 24–41.",
)
_ALL = (
    ROBUST,
    STAIRCASE,
    SEQUENTIAL_WEDGE,
    METHOD,
    CONSORT,
    RANDOM_TREATMENT,
    MODEL,
    GROUP_SEQUENTIAL,
    OPEN_COHORT,
    EXPOSURE_TIME,
    KENWARD_ROGER,
    SPENDING,
    BETWEEN_WITHIN,
    SATTERTHWAITE,
    STAGE_WISE,
)


def references_in(sections: Sequence[Section]) -> Section:
    blocks = [block for section in sections for block in section.blocks]
    said = " ".join(b.text if isinstance(b, Paragraph) else b.note for b in blocks if isinstance(b, Paragraph | Table))
    cited = [each for each in _ALL if each.label in said or each.in_sentence in said]
    listed = [Paragraph(each.in_full, "reference", leads_on=each != cited[-1]) for each in cited]
    return Section("References", listed, is_numbered=False)
