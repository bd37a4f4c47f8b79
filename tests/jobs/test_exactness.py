"""Inputs on which a slip would prove the optimum of another problem."""

import pytest

import aloof

LARGE = 2**60


def test_a_job_that_names_a_resource_twice_does_not_clash_with_itself():
    jobs = {"start": [0, 1, 5], "end": [2, 3, 6], "resources": ["A;A", "A", "B, B"]}
    result = aloof.schedule(jobs, self_loops="conflict")
    assert (result.value, result.bound, result.notes) == (2, 2, ())


@pytest.mark.parametrize("gap", ["", "n/a"])
def test_a_gap_rounds_no_large_integer(file, gap):
    items = file(f"resources,value\nA,{LARGE}\nA,{LARGE + 1}\nB,{gap}\n")
    assert aloof.pack(items).value == LARGE + 1
    jobs = file(f"start,end\n{LARGE},{LARGE + 2}\n{LARGE + 1},{LARGE + 3}\n{gap},4\n")
    assert aloof.schedule(jobs).value == 1
    points = file(f"x,y,t\n0,0,{LARGE}\n0,0,{LARGE + 10}\n0,0,{gap}\n")
    assert aloof.thin(points, 1, time="t", interval=10).vertices == (0, 1)


def test_beside_a_gap_an_integer_beyond_63_bits_is_a_real():
    assert aloof.pack({"resources": ["A", "B"], "value": [2**70, None]}).value == 2.0**70


def test_days_stay_apart_however_large_the_times():
    jobs = {"day": list("ABCDE"), "start": [0] * 5, "end": [2**62 - 1] * 5}
    assert aloof.schedule(jobs).value == 5
