import gc
import heapq
import math
import tracemalloc
import weakref
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import littoral as lt
from support import Die, Dot

pytestmark = pytest.mark.parametrize("queue", ["heap", "sorted"])

delays = st.sampled_from([0, 0.5, 1, 2]) | st.floats(0, 50)
actions = st.one_of(
    st.tuples(st.just("schedule"), delays, st.integers(-1, 1)),
    st.tuples(st.just("flood"), st.integers(1, 400), st.integers(1, 97)),
    st.tuples(st.just("cancel"), st.integers(0, 999), st.integers(1, 9)),
    st.tuples(st.just("reschedule"), st.integers(0, 999), delays),
    st.tuples(st.just("run"), delays, st.none()),
)


@given(script=st.lists(actions, max_size=25))
def test_the_queue_behaves_as_a_sorted_list(queue, script):
    sim = lt.Simulation(None, queue=queue)
    fired, expected, events, keys, order = [], [], [], {}, iter(range(10**9))

    def schedule(delay, priority):
        keys[len(events)] = sim.now + delay, priority, next(order)
        events.append(
            (sim.schedule(fired.append, len(events), after=delay, priority=priority), priority)
        )

    for action, a, b in [*script, ("run", 1000, None)]:
        if action == "schedule":
            schedule(a, b)
        elif action == "flood":
            for k in range(a):
                schedule(k * 37 % b / 3, k % 2)
        elif action == "cancel":
            for k in range(a % 7, len(events), b):
                events[k][0].cancel()
                keys.pop(k, None)
        elif action == "reschedule" and events:
            event, priority = events[a % len(events)]
            event.reschedule(after=b)
            keys[a % len(events)] = sim.now + b, priority, next(order)
        elif action == "run":
            sim.run(until=sim.now + a)
            due = sorted((k for k in keys if keys[k][0] <= sim.now), key=keys.get)
            expected += due
            keys = {k: key for k, key in keys.items() if key[0] > sim.now}
        assert fired == expected
        assert {k for k, (event, _) in enumerate(events) if event.pending} == keys.keys()


@pytest.mark.parametrize("instants", [40, 3000, 10**9])
def test_a_long_queue_keeps_its_order_through_ties_cancelling_and_floods(queue, instants):
    """Enough events for the imminent ones to be lined up, spilled, and lined up again."""
    sim, random, keys, fired = lt.Simulation(None, queue=queue), Random(1), {}, []
    events = []

    def schedule(after):
        priority = random.randrange(2)
        keys[len(events)] = sim.now + after, priority, len(events)
        events.append(sim.schedule(fired.append, len(events), after=after, priority=priority))

    for _ in range(6000):
        schedule(random.randrange(instants) / instants)
    for step in range(1, 41):
        for _ in range(1500 if step == 20 else 20):
            schedule(random.random() / 1000)
        for k in random.sample(sorted(keys), len(keys) // 20):
            events[k].cancel()
            del keys[k]
        sim.run(until=step / 40)
        assert fired == sorted((k for k in keys if keys[k][0] <= sim.now), key=keys.get)
        for k in fired:
            del keys[k]
        fired.clear()


@pytest.mark.parametrize("grain", [1e-12, 1 / 64])
def test_a_busy_few_among_an_idle_many_keep_their_order(queue, grain):
    """The busy events make a huddle, which the heap takes from its shortlist a part at a time."""
    sim, random, keys, events = lt.Simulation(None, queue=queue), Random(1), {}, {}
    orders, due, fired = iter(range(10**9)), [], []

    def plan(k):
        wait = math.ceil(random.expovariate(1 if k < 1500 else 1e-3) / grain) * grain
        keys[k] = sim.now + wait, next(orders), k
        heapq.heappush(due, keys[k])
        events[k].reschedule(after=wait)

    def fire(k):
        while keys[due[0][2]] != due[0]:  # one that has since been put off
            heapq.heappop(due)
        assert heapq.heappop(due) == (sim.now, keys[k][1], k)
        fired.append(k)
        plan(k)
        plan(random.randrange(3000))

    for k in range(12_000):
        events[k] = sim.schedule(fire, k, after=1)
        plan(k)
    sim.run(until=8)
    assert len(fired) > 11_000  # 1500 at rate 1 make 12,000 ± 110
    assert min(keys.values())[0] > 8


def test_every_event_at_the_stop_time_fires_in_the_documented_order(queue):
    sim, log = lt.Simulation(None, queue=queue), []
    sim.schedule(log.append, "late", at=math.nextafter(1, 2))
    sim.schedule(lambda: sim.schedule(log.append, "spawned", after=0), at=1)
    sim.schedule(log.append, "second", at=1)
    sim.schedule(log.append, "urgent", at=1, priority=-1)
    sim.run(until=1)
    assert (log, sim.now) == (["urgent", "second", "spawned"], 1)


def test_a_lambda_fires_after_a_collection(queue):
    sim, log = lt.Simulation(None, queue=queue), []
    sim.schedule(lambda: log.append(sim.now), after=2)
    gc.collect()
    sim.run(until=5)
    assert log == [2]


def test_a_removed_agents_events_never_fire_and_it_is_freed(queue):
    sim, log = lt.Simulation(None, [Die(hazard=1e-9)], queue=queue), []
    dot = sim.add(Dot())
    sim.schedule(log.append, dot, after=1, owner=dot)
    sim.run(until=0.5)
    sim.remove(dot)
    sim.run(until=1e12)
    assert (log, sim.events_fired) == ([], 0)
    watcher = weakref.ref(dot)
    del dot
    assert watcher() is None


def test_a_removed_agents_events_cannot_be_revived(queue):
    sim = lt.Simulation(None, [Die()], queue=queue)
    dot = sim.add(Dot())
    events = [sim.clock(dot, Die), sim.schedule(print, after=1, owner=dot)]
    sim.remove(dot)
    sim.add(Dot())
    for event in events:
        assert not event.pending
        with pytest.raises(lt.InputError):
            event.reschedule(after=1)


def test_a_cancelled_event_never_advances_time(queue):
    sim = lt.Simulation(None, queue=queue)
    sim.schedule(list, at=1)
    event = sim.schedule(list, at=9)
    event.cancel()
    event.cancel()
    sim.run()
    assert sim.now == 1


def test_memory_follows_the_live_events(queue):
    tracemalloc.start()
    sim = lt.Simulation(None, queue=queue)
    events = [sim.schedule(print, at=k) for k in range(20_000)]
    full = tracemalloc.get_traced_memory()[0]
    while len(events) > 2000:
        events.pop().cancel()
    left = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert left < 0.25 * full  # a tenth, and the slack of arrays that shrink by halves


def test_a_finished_simulation_is_freed(queue):
    sim = lt.build("mussel-abm", params={"side": 5}, queue=queue)
    sim.run(until=50)
    watchers = [weakref.ref(thing) for thing in (sim, sim.space, sim.agents()[0], sim.rules[0])]
    del sim
    gc.collect()
    assert [watcher() for watcher in watchers] == [None] * 4


@pytest.mark.parametrize(
    "when",
    [{"at": 0.5}, {"at": math.nan}, {"after": -1}, {"after": math.nan}, {}, {"at": 2, "after": 2}],
)
def test_an_impossible_time_is_refused(queue, when):
    sim = lt.Simulation(None, queue=queue)
    sim.run(until=1)
    event = sim.schedule(print, at=3)
    for attempt in lambda: sim.schedule(print, **when), lambda: event.reschedule(**when):
        with pytest.raises(lt.InputError):
            attempt()
    assert (event.pending, event.time) == (True, 3)


def test_ticks_do_not_drift(queue):
    class Tick(lt.StepRule):
        def step(self):
            times.append(self.sim.now)

    times = []
    sim = lt.Simulation(None, [Tick(every=0.1)], queue=queue)
    sim.run(until=0.3)
    assert times == [0.1, 0.2, 0.3]
    sim.run(until=3)
    assert times == [k / 10 for k in range(1, 31)]
