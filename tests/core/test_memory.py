"""Of 2 GiB, requests may claim 1,536 MiB, and those above 64 MiB together 1,408 MiB."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from abbe.errors import BusyError, CancelledError, LimitError
from abbe.memory import MIB, Claim, Memory
from abbe.work import borrowed_memory, claim_memory, helping_threads, stop_if_abandoned, working
from support import eventually, refused


@pytest.fixture
def memory():
    return Memory(2048 * MIB)


def take(claim, mib, is_wanted=lambda: True):
    with working(is_wanted, claim):
        claim_memory(mib * MIB, "trials", "run fewer")
    return claim


def test_a_request_that_could_never_fit_is_refused_with_its_mend(memory):
    claim = take(Claim(memory), 1408)
    with refused("trials", "1,409 MiB of memory, past the limit of 1,408 MiB", LimitError):
        take(claim, 1)
    with refused("trials", "run fewer", LimitError):
        take(Claim(memory), 1409)


def test_the_largest_request_leaves_room_for_two_small_ones(memory):
    take(Claim(memory), 1408)
    assert not Claim(memory).grow_at_once(65 * MIB)
    assert [Claim(memory).grow_at_once(64 * MIB) for _ in range(3)] == [True, True, False]


def test_a_request_waits_until_another_has_ended(memory):
    first = take(Claim(memory), 1000)
    with ThreadPoolExecutor(1) as pool:
        second = pool.submit(take, Claim(memory), 1000)
        eventually(lambda: memory.waiting)
        assert not second.done()
        first.end()
        assert second.result().held == memory.held == 1000 * MIB


def test_a_request_stops_waiting_when_its_caller_leaves(memory):
    take(Claim(memory), 1000)
    with pytest.raises(CancelledError):
        take(Claim(memory), 1000, lambda: False)
    assert not memory.waiting and memory.held == 1000 * MIB


def test_of_two_that_wait_for_each_other_the_later_is_told_to_try_again(memory):
    first, second = take(Claim(memory), 600), take(Claim(memory), 600)
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(take, first, 600)
        eventually(lambda: memory.waiting)
        with pytest.raises(BusyError):
            take(second, 600)
        second.end()
        assert pending.result().held == 1200 * MIB


def test_nobody_waits_for_the_memory_of_one_that_waits_for_its_core(memory):
    with take(Claim(memory), 600).standing_still(), pytest.raises(BusyError):
        take(Claim(memory), 1000)


def test_what_has_arrived_counts_at_once_but_not_without_bound(memory):
    take(Claim(memory), 1408)
    Claim(memory).account_for(256 * MIB)
    assert memory.held == 1664 * MIB
    with pytest.raises(BusyError):
        Claim(memory).account_for(1)


def test_a_step_counts_towards_its_request_until_it_ends(memory):
    whole = take(Claim(memory), 500)
    step, late = take(whole.step(), 500), take(whole.step(), 100)
    with refused("trials", "1,600 MiB", LimitError):
        take(whole.step(), 500)
    step.end()
    assert (whole.held, whole.peak, memory.held) == (600 * MIB, 1100 * MIB, 600 * MIB)
    whole.end()
    with pytest.raises(CancelledError):
        take(late, 1)
    late.end()
    assert memory.held == 0


def test_helping_threads_work_for_the_same_request(memory):
    with working(lambda: False, claim := Claim(memory)), helping_threads(1) as pool:
        pool.submit(claim_memory, 5).result()
        assert isinstance(pool.submit(stop_if_abandoned).exception(), CancelledError)
    assert claim.held == 5


def test_any_mix_stays_within_the_bound_and_leaves_nothing_behind(memory):
    most, start = [], threading.Barrier(8)

    def requests(seed):
        chance, done = random.Random(seed), 0
        start.wait()
        for _ in range(200):
            claim = Claim(memory)
            try:
                with working(lambda: True, claim):
                    claim_memory(chance.choice([1, 60, 400]) * MIB)
                    with borrowed_memory(chance.choice([1, 300, 1000]) * MIB):
                        threading.Event().wait(0.0001)
                        most.append(memory.held)
                done += 1
            except BusyError:
                pass
            finally:
                claim.end()
        return done

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(requests, range(8)))
    assert 1300 * MIB < max(most) <= 1536 * MIB
    assert (memory.held, memory.waiting) == (0, [])
