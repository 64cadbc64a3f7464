from datetime import date

import pytest

from cases import TDS1
from gssw_core import Calendar, InputError, Study, Units
from gssw_core.foundation import plural
from gssw_core.study import encode_study, parse_study
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

HOSPITALS = Study(
    scenario=TDS1,
    units=Units(person="patient", cluster="hospital"),
    calendar=Calendar(length=3, start="2027-11-30"),
)


@pytest.mark.parametrize(
    ("one", "many"),
    [("pharmacy", "pharmacies"), ("stay", "stays"), ("class", "classes"), ("young person", "young people")],
)
def test_plurals(one, many):
    assert plural(one) == many


def test_a_study_speaks_in_its_own_words():
    words = Vocabulary.of(HOSPITALS)
    assert words.per_cell == "patients per hospital per period"
    assert (words.cluster.count(1), words.measurement.count(1234.4)) == ("1 hospital", "1,234 patients")
    assert (words.duration(4.5), USUAL_WORDS.duration(1)) == ("13.5 months", "1 period")


def test_a_cohort_counts_measurements_and_not_people():
    cohort = HOSPITALS.replace(scenario=TDS1.replace(variance=TDS1.variance.replace(individual=0.1)))
    assert (Vocabulary.of(cohort).measurement.many, Vocabulary.of(cohort).person.many) == ("measurements", "patients")


def test_dates_keep_to_the_day_of_the_start_past_a_short_month():
    words = Vocabulary.of(HOSPITALS)
    assert [words.first_day(period) for period in (2, 3)] == [date(2028, 2, 29), date(2028, 5, 30)]
    assert words.through_period(1) == "period 1 (28 February 2028)"
    assert Vocabulary(calendar=Calendar(unit="week", start="2027-01-04")).from_period(3) == "week 3 (18 January 2027)"
    assert Vocabulary(calendar=Calendar(unit="day", length=10, start="2027-01-01")).last_day(4) == date(2027, 2, 9)


def test_the_words_and_dates_are_saved_only_if_given():
    assert parse_study(encode_study(HOSPITALS)) == HOSPITALS
    assert b"units" not in encode_study(Study(scenario=TDS1))


@pytest.mark.parametrize("fields", [{"start": "1 May"}, {"start": "9999-01-01"}, {"unit": "year", "length": 6}])
def test_an_impossible_calendar_is_refused(fields):
    with pytest.raises(InputError, match=r"start|length"):
        Calendar(**fields)
