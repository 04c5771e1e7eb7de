"""Tiny snow problems, and their optima by trying everything in every period."""

import heapq
import itertools
import math

import numpy as np

OBJECTIVES = ("finish", "finish", "finish", "tasks", "vehicles", "deadheading")


def example(name):
    """Holmberg's ex01a and ex01b, as section 7 describes them."""
    first = name == "ex01a"
    time = 8 if first else {"1": 7, "2": 7}
    on_link = {"link": 0, "time": time, "blocks_following": 1}
    return {
        "vehicles": [{"name": k, "depot": 1, "u_turn": 1} for k in "12" + "3" * (not first)],
        "links": [{"from": 1, "to": 2, "time": 7}],
        "tasks": [
            {"name": "T1", "group": "G1", "from": 1, **on_link},
            {"name": "T2", "group": "G1" if first else "G2", "from": 2, **on_link},
            {"name": "T3", "at": 1, "time": 2, "after": ["G1"]},
            {"name": "T4", "at": 2, "time": 4, "after": ["G1"]},
        ],
    }


def random_instance(seed):
    """Draw a few of every kind of rule. There may be no plan."""
    rng = np.random.default_rng(seed)
    names = ["u", "v"][: 1 + (rng.random() < 0.8)]

    def times(most):
        able = [name for name in names if rng.random() < 0.85] or names[:1]
        return {name: int(rng.integers(1, most + 1)) for name in able}

    ends = ["ab", "bc", "ca"][: rng.integers(1, 4)]
    junctions = sorted({*"".join(ends)})
    links = [{"from": a, "to": b, "time": times(2)} for a, b in ends]
    links[-1]["oneway"] = len(links) == 3 and rng.random() < 0.5
    tasks, groups = [], [f"g{number}" for number in range(rng.integers(2, 5))]
    for number, group in enumerate(groups):
        task = {"name": group, "time": times(3), "weight": int(rng.integers(1, 3))}
        if rng.random() < 0.3:
            task["at"] = str(rng.choice(junctions))
        else:
            task["link"] = link = int(rng.integers(len(links)))
            task |= {"from": links[link]["from"]} if rng.random() < 0.4 else {}
            for rule in ("blocks_following", "blocks_oncoming"):
                task |= {rule: int(rng.integers(1, 4))} if rng.random() < 0.4 else {}
        task["after"] = [other for other in groups[:number] if rng.random() < 0.25]
        if len(groups) > 2 and rng.random() < 0.2:
            task["all_but_one"] = [other for other in groups if other != group]
        if rng.random() < 0.15:
            task["blocks"] = [{"task": groups[number - 1], "time": 2}]
        task |= {"priority": 1 + number // 2} if rng.random() < 0.3 else {}
        tasks.append(task)
        if rng.random() < 0.15:
            other = {"name": f"{group}'", "group": group, "at": junctions[-1], "time": times(3)}
            tasks.append(other | {key: task[key] for key in task.keys() & {"priority", "weight"}})
    if rng.random() < 0.3:
        links[rng.integers(len(links))]["after"] = [str(rng.choice(groups))]
    turn = {"from": "a", "via": "b", "to": "c", "time": [1, 2, math.inf][rng.integers(3)]}
    return {
        "vehicles": [
            {"name": name, "depot": str(rng.choice(junctions)), "u_turn": int(rng.integers(3))}
            for name in names
        ],
        "links": links,
        "tasks": tasks,
        "turns": [turn] * (len(links) > 1 and rng.random() < 0.4),
        "objective": str(rng.choice(OBJECTIVES)),
        "deadline": int(rng.integers(6, 14)) if rng.random() < 0.2 else None,
    }


def exhaustive_optimum(instance):
    """Search the states of the whole fleet, a period at a time, by Dijkstra's algorithm."""
    search = _Search(instance)
    fleet = tuple((str(v["depot"]), None, 0, False) for v in instance["vehicles"])
    heap, seen, ties = [(0, 0, (0, fleet, frozenset(), frozenset()))], set(), itertools.count(1)
    while heap:
        cost, _, state = heapq.heappop(heap)
        if state not in seen:
            seen.add(state)
            for more, following in search.periods(*state):
                if following is None:
                    return cost
                heapq.heappush(heap, (cost + more, next(ties), following))
    return math.inf


class _Search:
    """A vehicle is (junction, last arc, periods until it is free, whether it has ended)."""

    def __init__(self, instance):
        self.vehicles, self.links, self.tasks = (
            instance[k] for k in ("vehicles", "links", "tasks")
        )
        self.turns = {(t["from"], t["via"], t["to"]): t["time"] for t in instance.get("turns", ())}
        self.objective, self.deadline = (
            instance.get("objective", "finish"),
            instance.get("deadline"),
        )
        self.groups = {task.get("group", task["name"]): task for task in self.tasks}
        self.arcs = [
            (number, str(a), str(b))
            for number, link in enumerate(self.links)
            for a, b in [(link["from"], link["to"]), (link["to"], link["from"])][
                : 1 if link.get("oneway") else 2
            ]
        ]

    def periods(self, now, fleet, begun, blocked):
        done = {group for group, left in begun if not left}
        options = [[*self._options(*pair, done)] for pair in zip(self.vehicles, fleet, strict=True)]
        for moves in itertools.product(*options):
            if all(state[3] for state, *_ in moves):
                if len(done) == len(self.groups):
                    yield 0, None
            elif now != self.deadline and (step := self._step(moves, begun, blocked, done)):
                yield step[0], (now + 1 if self.deadline else 0, *step[1:])

    def _options(self, vehicle, state, done):
        """Give the vehicle's next state, the task that it starts and the arc that it enters."""
        at, came_by, busy, ended = state
        yield state, None, None
        if busy > 0 or ended:
            return
        if at == str(vehicle["depot"]):
            yield (at, None, 0, True), None, None
        ways = [(None, arc) for arc in self.arcs if {*self.links[arc[0]].get("after", ())} <= done]
        for task in (task for task in self.tasks if self._released(task, done)):
            own = [arc for arc in self.arcs if arc[0] == task.get("link")]
            ways += [(task, arc) for arc in own if str(task.get("from", arc[1])) == arc[1]]
            ways += [(task, None)] * (str(task.get("at")) == at)
        for task, arc in ways:
            time = (task or self.links[arc[0]])["time"]
            time = time.get(vehicle["name"]) if isinstance(time, dict) else time
            if time and (
                arc is None or (arc[1] == at and -busy >= self._turn(vehicle, came_by, arc))
            ):
                yield (arc[2] if arc else at, arc, time, False), task, arc

    def _turn(self, vehicle, came_by, arc):
        if came_by is None:
            return 0
        usual = vehicle.get("u_turn", 0) * (came_by[0] == arc[0])
        return self.turns.get((came_by[1], arc[1], arc[2]), usual)

    def _released(self, task, done):
        higher = {
            g for g, t in self.groups.items() if t.get("priority", 99) < task.get("priority", 0)
        }
        return {*task.get("after", ())} | higher <= done and len(
            {*task.get("all_but_one", ())} - done
        ) <= 1

    def _step(self, moves, begun, blocked, done):
        begun, blocked, cost = dict(begun), set(blocked), 0
        for mover, (state, task, arc) in enumerate(moves):
            if task:
                if (group := task.get("group", task["name"])) in begun:
                    return None
                begun[group] = state[2]
                rules = [(block["task"], block["time"]) for block in task.get("blocks", ())]
                if arc:
                    rules += [(arc, task.get("blocks_following", 0))]
                    rules += [((arc[0], arc[2], arc[1]), task.get("blocks_oncoming", 0))]
                blocked |= {(what, time, mover) for what, time in rules if time}
            elif arc and self.objective == "deadheading":
                cost += state[2]
        for mover, (_, task, arc) in enumerate(moves):
            if any(w in (arc, task and task["name"]) and by != mover for w, _, by in blocked):
                return None
        waiting = sum(task.get("weight", 1) for g, task in self.groups.items() if g not in done)
        out = sum(not state[3] for state, *_ in moves)
        cost += {"finish": 1, "tasks": waiting, "vehicles": out}.get(self.objective, 0)
        fleet = tuple(
            (at, arc, max(busy - 1, -2 if arc else 0), ended)
            for (at, arc, busy, ended), *_ in moves
        )
        return (
            cost,
            fleet,
            frozenset((group, max(left - 1, 0)) for group, left in begun.items()),
            frozenset((what, time - 1, None) for what, time, _ in blocked if time > 1),
        )
