from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import count, permutations

import pytest

from locator.documents import Line, RecordingEntry
from locator.evidence.pairing import Candidate, Offset, group, imprint_of
from locator.simulation import RELAY, WAVES, Energisation
from tests.support.storms import LINE, NOON, fault, recorded

HARBOUR = Line.parse(LINE)
NEAR, FAR, OTHER_PHASES = fault(22), fault(71), fault(50, "BC", angle_deg=250)
KEYS = count()


@cache
def imprint(cause, station, at=NOON, recorder=RELAY):
    files = recorded(cause, station, at, recorder)
    return imprint_of(HARBOUR, RecordingEntry(station=station, file=min(files)), files)


def record(cause, station, seconds=0.0, recorder=RELAY, **details):
    made = imprint(cause, station, recorder=recorder)
    made = made.model_copy(update={"onset_ns": made.onset_ns + round(seconds * 1e9)})
    return Candidate(next(KEYS), station, f"{station} {recorder.rate_hz}", made, **{"arrived_s": 0.0} | details)


def grouped(*records, history=()):
    """The groups, by the records' places among the arguments."""
    places = {each.key: place for place, each in enumerate(records)}
    return sorted(sorted(places[key] for key in keys) for keys in group(HARBOUR, records, history).faults)


@pytest.mark.parametrize("ahead_s", [0, 0.4, 18, -47.3, 3 * 3600, -5.5 * 3600, 7200 + 4.2, 11_832.9])
def test_the_two_ends_of_a_fault_pair_however_their_clocks_differ(ahead_s):
    assert grouped(record(NEAR, "North"), record(NEAR, "South", ahead_s)) == [[0, 1]]


@pytest.mark.parametrize("second", [FAR, OTHER_PHASES, fault(22, angle_deg=260)])
@pytest.mark.parametrize("recorder", [RELAY, WAVES])
def test_one_end_of_each_of_two_faults_seconds_apart_stays_alone(second, recorder):
    if recorder is WAVES and second.km == NEAR.km:
        # Its echoes are the first fault's, so only clocks that are known tell the two apart.
        history = [Offset("North 1000000.0", "South 1000000.0", 0.0, 0.0)]
    else:
        history = []
    ends = record(NEAR, "North", 0, recorder), record(second, "South", 3.2, recorder)
    assert grouped(*ends, history=history) == [[0], [1]]


def test_a_storm_sorts_itself_in_any_order_though_the_nearest_times_mislead():
    # South runs 3.1 s ahead, so its first record is dated just as North's second.
    records = [record(NEAR, "North"), record(NEAR, "South", 3.1), record(FAR, "North", 2.7), record(FAR, "South", 5.8)]
    for order in permutations(records):
        assert sorted(map(sorted, group(HARBOUR, order).faults)) == [
            [records[0].key, records[1].key],
            [records[2].key, records[3].key],
        ]


def test_a_fault_that_repeats_itself_exactly_is_still_two_faults():
    ends = [record(NEAR, station, seconds) for seconds in (0, 4) for station in ("North", "South")]
    assert grouped(*ends) == [[0, 1], [2, 3]]


def test_clocks_that_are_known_to_agree_keep_look_alike_faults_apart():
    ends = record(NEAR, "North"), record(FAR, "South", 4.3, replace(RELAY, quantities="I"))
    agreed = Offset(ends[0].recorder, ends[1].recorder, 0.0, ends[0].time_s - 30 * 86_400)
    assert grouped(*ends, history=[agreed]) == [[0], [1]]
    assert group(HARBOUR, ends, [agreed]).doubtful == [(ends[0].key, ends[1].key)]


def test_a_second_fault_is_not_taken_for_a_clock_that_is_hours_and_seconds_off():
    assert grouped(record(NEAR, "North"), record(FAR, "South", 10_803)) == [[0], [1]]


def test_other_phases_a_whole_hour_later_are_another_fault():
    assert grouped(record(NEAR, "North"), record(OTHER_PHASES, "South", 3600)) == [[0], [1]]


def test_a_miswired_end_pairs_on_a_good_clock():
    miswired = replace(RELAY, phase_order="BCA", reversed_currents="ABC")
    assert grouped(record(NEAR, "North"), record(NEAR, "South", recorder=miswired)) == [[0, 1]]


def test_relays_and_wave_recorders_in_different_zones_make_one_event():
    records = [record(NEAR, "North"), record(NEAR, "South", 10_800)]
    records += [record(NEAR, "North", -3600, WAVES), record(NEAR, "South", 0, WAVES)]
    assert grouped(*records) == [[0, 1, 2, 3]]


@pytest.mark.parametrize("waves", [WAVES, replace(WAVES, quantities="V")])
@pytest.mark.parametrize("cause", [NEAR, OTHER_PHASES, fault(22, angle_deg=260), fault(40, "ABG"), fault(40, ohms=150)])
def test_a_relay_on_a_loose_clock_pairs_with_a_wave_record_by_the_fronts_phases_and_sign(cause, waves):
    front = record(cause, "North", 0, waves)
    assert grouped(front, record(cause, "North", 1.4)) == [[0, 1]]
    for other in (replace(cause, type="CG"), replace(cause, angle_deg=(cause.angle_deg + 180) % 360)):
        assert grouped(front, record(other, "North", 1.4)) == [[0], [1]]


def test_wave_records_on_a_free_clock_pair_by_their_echoes():
    assert grouped(record(NEAR, "North", 0, WAVES), record(NEAR, "South", 312.4, WAVES)) == [[0, 1]]


def test_a_clock_that_was_never_set_pairs_by_the_files_arrival():
    unset = imprint(NEAR, "South", datetime(2000, 1, 1, 0, 7))
    assert unset.onset_ns is None
    assert grouped(record(NEAR, "North"), Candidate(next(KEYS), "South", "South", unset, 40.0)) == [[0, 1]]
    assert grouped(record(NEAR, "North"), Candidate(next(KEYS), "South", "South", unset, 9000.0)) == [[0], [1]]


@pytest.mark.parametrize("recorder", [RELAY, WAVES])
def test_files_of_one_poll_with_no_date_pair_only_if_the_waveforms_agree(recorder):
    def undated(cause):
        return Candidate(next(KEYS), "South", "South", imprint(cause, "South", datetime(2000, 1, 1), recorder), 40.0)

    north = record(NEAR, "North", 0, recorder)
    assert grouped(north, undated(NEAR)) == [[0, 1]]
    for other in (FAR, fault(45), OTHER_PHASES):
        assert grouped(north, undated(other)) == [[0], [1]]
    # In a copied archive, one of many may agree by chance.
    assert [0] in grouped(north, undated(NEAR), *(undated(OTHER_PHASES) for _ in range(60)))


def test_what_a_person_has_split_stays_split():
    assert grouped(record(NEAR, "North", pinned_to=1), record(NEAR, "South", pinned_to=2)) == [[0], [1]]


def test_a_trigger_while_the_breaker_opens_is_no_second_fault():
    first, opening = record(NEAR, "North", 0, WAVES), record(FAR, "North", 0.07, WAVES)
    grouping = group(HARBOUR, [opening, first])
    assert (grouping.faults, grouping.aftermath) == ([[first.key]], [opening.key])


@pytest.mark.parametrize(
    ("cause", "recorder", "kind"),
    [
        (None, RELAY, "load"),
        (None, WAVES, "load"),
        (Energisation(pole_lag_ms=3), RELAY, "switching"),
        (Energisation(), WAVES, "switching"),
        (fault(60, ohms=800, trip_ms=None), RELAY, "fault"),
        (fault(60, "ABC", trip_ms=None), replace(RELAY, quantities="I"), "fault"),
        (fault(60, single_pole=True), replace(RELAY, quantities="V"), "fault"),
    ],
)
def test_a_record_tells_a_fault_from_load_and_switching(cause, recorder, kind):
    assert imprint(cause, "North", recorder=recorder).kind == kind
    assert grouped(record(cause, "North", recorder=recorder)) == [[0]] * (kind == "fault")


def test_an_end_with_currents_alone_pairs_on_a_loose_clock():
    assert grouped(record(NEAR, "North"), record(NEAR, "South", 2.4, replace(RELAY, quantities="I"))) == [[0, 1]]


def test_a_balanced_step_that_both_ends_feed_is_a_fault():
    faint = fault(40, "ABC", ohms=500, trip_ms=None)
    assert imprint(faint, "North").kind == imprint(faint, "South").kind == "switching"
    assert grouped(record(faint, "North"), record(faint, "South")) == [[0, 1]]
