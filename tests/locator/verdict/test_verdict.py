"""The rule of docs/verdict.md, on estimates that are given."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locator.evidence.estimate import Estimate
from locator.network.place import Place
from locator.network.route import Route
from locator.verdict.location import locate_among
from tests.locator.wave_events import MIXED, PLAIN, warned


def place(km, half_km, probability=1.0):
    return Place(km, (km - half_km, km + half_km), probability)


def clocks(km, half_km=0.2):
    return Estimate(place(km, half_km, 0.98), "clocks")


def phasors(km, half_km=2.0):
    return Estimate(place(km, half_km), "phasors")


def echoes(*places):
    first, *rivals = (place(km, 0.2, probability) for km, probability in places)
    return Estimate(first, "echoes", tuple(rivals))


def verdict(*estimates, line=PLAIN):
    named = {f"method {k}": estimate for k, estimate in enumerate(estimates)}
    return locate_among(Route.of(line), named, {name: name for name in named})


def test_the_narrowest_of_agreeing_estimates_gives_the_answer():
    assert verdict(phasors(31), clocks(30)).place.interval_km == (29.8, 30.2)


def test_agreement_never_shrinks_an_interval():
    assert verdict(phasors(30), phasors(30), phasors(30)).place.interval_km == (28, 32)


def test_an_unsure_echo_marks_where_to_look_first_but_leaves_the_phasors_interval():
    location = verdict(phasors(30, 6), echoes((33, 0.15), (80, 0.1)))
    assert (location.place.distance_km, location.place.interval_km) == (33, (24, 36))
    assert verdict(phasors(30, 6), echoes((33, 0.02))).place.distance_km == 30


def test_two_places_on_one_patrol_count_together_though_a_distant_one_ranks_between_them():
    assert verdict(echoes((30, 0.87), (70, 0.07), (30.9, 0.05))).place.interval_km == pytest.approx((29.8, 31.1))


def test_phasors_choose_between_an_echo_and_its_mirror():
    undecided = echoes((30, 0.5), (70, 0.45))
    assert [each.distance_km for each in verdict(undecided).candidates] == [30, 70]
    assert verdict(undecided, phasors(68.5)).place.interval_km == (69.8, 70.2)


def test_an_echo_that_is_only_likely_does_not_narrow_the_phasors_interval():
    assert verdict(echoes((27, 0.6), (33, 0.3)), phasors(30, 5)).place.interval_km == (25, 35)


def test_two_kinds_of_evidence_outvote_a_wrong_clock_and_name_it():
    location = verdict(clocks(52), echoes((30, 0.99)), phasors(31))
    assert location.place.distance_km == 30
    assert warned(location, "Check the recorders' clocks")


def test_three_methods_on_the_same_phasors_have_one_vote():
    once, thrice = verdict(clocks(52), phasors(20)), verdict(clocks(52), *[phasors(20)] * 3)
    assert once.place is None
    assert thrice.candidates == once.candidates


def test_waves_and_phasors_that_mirror_each_other_point_to_swapped_files():
    location = verdict(clocks(30), echoes((30, 0.999)), phasors(69))
    assert sorted(round(each.distance_km) for each in location.candidates) == [30, 70]
    assert warned(location, "swapped between the ends")


def test_a_wrong_clock_that_happens_to_give_the_mirror_is_no_swap_if_the_echoes_side_with_the_phasors():
    assert verdict(clocks(30), echoes((70, 0.999)), phasors(69)).place.distance_km == 70


def test_phasor_methods_that_disagree_widen_the_interval_until_they_do_not():
    location = verdict(phasors(30, 1), phasors(36, 2))
    assert location.place.distance_km == 30
    assert location.place.interval_km[1] == pytest.approx(30 + (6**2 - 2**2) ** 0.5)
    assert warned(location, "the interval was widened")


def test_rivals_within_one_patrol_share_one_interval():
    assert verdict(echoes((30, 0.5), (30.8, 0.49))).place.interval_km == (29.8, 31.0)


def test_a_place_that_keeps_a_fair_chance_is_covered_if_near_and_named_if_far():
    assert verdict(echoes((30, 0.92), (32, 0.07))).place.interval_km == (29.8, 32)
    assert warned(verdict(echoes((30, 0.92), (70, 0.07))), "7 %. If the crew finds nothing, look at 70.0 km")


def test_an_echo_replaces_the_first_fronts_only_when_it_is_much_sharper():
    slightly, much = (Estimate(place(30.1, half_km), "derived") for half_km in (0.18, 0.05))
    assert verdict(clocks(30), slightly).place.distance_km == 30
    assert verdict(clocks(30), much).place.distance_km == 30.1


def test_an_echo_that_the_other_evidence_contradicts_does_not_sharpen():
    location = verdict(clocks(30, 0.7), phasors(32, 1.5), Estimate(place(29, 0.2), "derived"))
    assert location.place.distance_km == 30


def test_a_pick_set_by_the_user_stands_against_the_automatic_echoes():
    chosen = Estimate(place(40, 0.2, 0.98), "clocks", set_by_user=True)
    assert verdict(chosen, echoes((30, 0.999))).place.distance_km == 40


def test_the_chance_of_a_cable_fault_follows_the_candidates():
    assert verdict(echoes((44, 0.6), (20, 0.4)), line=MIXED).cable_probability == pytest.approx(0.6, abs=0.01)
    assert verdict(clocks(30)).cable_probability is None


@settings(max_examples=100)
@given(st.lists(st.floats(3, 97), min_size=4, max_size=4), st.floats(0.2, 0.79))
def test_the_verdict_is_one_of_the_methods_places_or_a_ranked_list(kms, probability):
    location = verdict(clocks(kms[0]), echoes((kms[1], probability), (kms[2], 0.2)), phasors(kms[3]))
    if location.place:
        assert location.place.distance_km in kms
        assert location.place.interval_km[0] < location.place.distance_km < location.place.interval_km[1]
    chances = [each.probability for each in location.candidates]
    assert chances == sorted(chances, reverse=True)
    assert sum(chances) <= 1 + 1e-9
    assert bool(location.place) != bool(chances)


def test_places_as_far_along_two_legs_are_apart_by_the_way_through_the_tee():
    spur = {"name": "Spur", "from_km": 40, "sections": [{"kind": "cable", "length_km": 30}]}
    line = PLAIN.parse(PLAIN.dump() | {"branches": [spur]})

    def on_spur(km):
        return Estimate(Place(km, (km - 0.2, km + 0.2), 0.98, "Spur", 40), "clocks")

    near = verdict(on_spur(40.5), phasors(41), line=line)
    assert (near.place.branch, near.place.distance_km, near.warnings) == ("Spur", 40.5, ())
    assert near.cable_probability > 0.95
    assert "disagrees" in verdict(on_spur(60), phasors(60), line=line).warnings[0]
