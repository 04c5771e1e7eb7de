"""Draws tiny problems with random mixes of all the rules. Every time in them is a whole number."""

import math
import random

from cooproute import NodeProblem, Street, StreetProblem, Vehicle

HORIZON = 120  # no window, shift or release time is later


def random_day(seed, most=5):
    """Give the keywords of a problem with up to `most` tasks: on stops if the seed is even."""
    return (_Streets if seed % 2 else _Stops)(seed, most).keywords()


def problem_of(day):
    return (StreetProblem if "streets" in day else NodeProblem)(**day)


class _Day:
    def __init__(self, seed, most):
        self.rng = rng = random.Random(seed)
        self.tasks = min(most, rng.choice([1, 2, 3, 3, 4, 4, 4, 5, 5, 5]) + max(0, most - 5))
        self._share, self._has = rng.choice([0.15, 0.3, 0.45, 0.6]), {}
        self.loads = ["weight", "volume"] if self.has("two loads") else ["demand"]

    def has(self, rule, weight=1.0):
        """Decide once whether the problem has a rule at all."""
        return self._has.setdefault(rule, self.rng.random() < self._share * weight)

    def some(self, rule, share=0.6, weight=1.0):
        return self.has(rule, weight) and self.rng.random() < share

    def between(self, low, high):
        return self.rng.randint(low, high)

    def amounts(self, low, high):
        sizes = {load: self.between(low, high) for load in self.loads}
        return sizes.get("demand", sizes)

    def windows(self):
        if not self.some("several windows", 0.7, 1.5):
            first = self.between(0, 50)
            return [(first, first + self.rng.choice([0, 5, 10, 20, 30, 50]))]
        ends = sorted(self.rng.sample(range(90), 2 * self.between(2, 3)))
        return list(zip(ends[::2], ends[1::2], strict=True))

    def task(self):
        """Draw a task's values, under the problem's keywords for them."""
        picks_up = self.some("pickups", 0.5) or self.some("backhauls", 0.4, 0.5)
        delivers = not (picks_up and self.has("backhauls", 0.5))
        values = {
            "demands": delivers and self.amounts(0, 5),
            "pickups": picks_up and self.amounts(1, 5),
            "service_times": self.some("service", 0.8, 1.5) and self.between(1, 6),
            "time_windows": self.some("windows", 0.7, 1.5) and self.windows(),
            "release_times": self.some("release", 0.4) and self.between(1, 30),
            "prizes": self.some("prizes") and self.between(1, 40),
            "skills": self.some("skills", 0.4)
            and self.rng.sample("xy", self.rng.choice([1, 1, 2])),
            "one_of": self.some("groups", 0.6, 0.7) and self.rng.choice("ggh"),
        }
        return {keyword: value for keyword, value in values.items() if value}

    def vehicle(self, name, places):
        def place(rule):
            if self.some(f"open {rule}", 0.6, 0.6):
                return "none"
            return self.rng.choice(places) if self.some(f"own {rule}") else None

        reloads = self.some("own reloads", 0.8, 0.7) and self.reloads(places)
        most = self.between(0, 2) if self.some("max reloads") else None
        can_tip = (reloads or self.has("reloads", 0.7)) and most != 0
        options = {
            "capacity": self.some("own capacity", 0.8, 1.5) and self.amounts(4, 12),
            "shift_start": self.some("shifts") and self.between(1, 20),
            "shift_end": self.some("shifts") and self.between(50, HORIZON),
            "max_duration": self.some("own duration") and self.between(20, 70),
            "max_length": self.some("own length", 0.6, 0.7) and self.between(15, 45),
            "max_stops": self.some("max stops", 0.6, 0.7) and self.between(1, 4),
            "fixed_cost": self.some("fixed costs", 0.8) and self.between(1, 25),
            "distance_cost": self.some("distance costs") and self.rng.choice([0.5, 2, 3]),
            "time_cost": self.some("time costs", 0.8) and self.rng.choice([0.25, 1, 2]),
            "speed": self.some("own speed", 0.5, 0.7) and self.rng.choice([0.5, 1]),
            "skills": self.has("skills") and self.rng.choice(["x", "y", "xy", "xy", "xy", ""]),
            "reload": reloads,
            "end_empty": can_tip and self.some("end empty"),
        }
        options = {option: value for option, value in options.items() if value}
        options["skills"] = list(options.get("skills", ()))
        count = self.rng.choice([1, 1, 1, 2, 2, 3, None, None] + [0] * (name != "van"))
        ends = {"start": place("start"), "end": place("end"), "max_reloads": most}
        return Vehicle(name, count=count, **ends, **options, **self.matrices(options))

    def matrices(self, options):
        return {}

    def reloads(self, places):
        return self.rng.sample(places, self.between(1, min(2, len(places))))

    def fleet(self, places):
        """Draw the keywords that concern vehicles. The first of the `places` is the depot."""
        names = ["van", "lorry", "bike"][: self.rng.choice([1, 1, 2, 2, 2, 3])]
        fleet = [self.vehicle(name, places) for name in names] if self.rng.random() < 0.85 else None
        objective = self.rng.choice(["total", "total", "vehicles", "longest"])
        is_limited = fleet and all(vehicle.count is not None for vehicle in fleet)
        needs_limit = objective == "longest" and not is_limited
        options = {
            "fleet": fleet,
            "reloads": self.has("reloads", 0.7) and self.reloads(places),
            "vehicles": (needs_limit or self.has("vehicles", 0.7)) and self.between(1, 4),
            "max_length": self.has("max length", 0.4) and self.between(45, 60),
            "max_duration": self.has("max duration", 0.5) and self.between(25, 80),
            "speed": self.has("speed", 0.4) and 0.5,
            "backhauls": self.has("backhauls", 0.5),
        }
        always = {"objective": objective, "capacity": self.amounts(5, 12), "depots": places[1:]}
        return always | {option: value for option, value in options.items() if value}

    def place_values(self, day, places):
        """Give places their hours, and those for reloading the time that it takes."""
        fleet, values = day.get("fleet", ()), {}
        reloading = {*day.get("reloads", ()), *(p for v in fleet for p in v.reload or ())}
        ends = {day.get("depot", 0), *(p for v in fleet for p in (v.start, v.end))}
        for place in places:
            values[place] = own = {}
            if place in reloading and self.some("reload times", 0.8, 2):
                own["service_times"] = self.between(1, 8)
            if self.some("hours") and (place in ends or not fleet):
                own["time_windows"] = [(self.between(0, 20), self.between(40, HORIZON))]
            elif self.some("hours") and place not in ends and fleet:
                own["time_windows"] = self.windows()
        return values


def _by_keyword(values):
    keywords = {}
    for site, own in values.items():
        for keyword, value in own.items():
            keywords.setdefault(keyword, {})[site] = value
    return keywords


class _Stops(_Day):
    def keywords(self):
        places = [*range(self.between(2, 3) if self.has("places", 1.5) else 1)]
        self._size = size = len(places) + self.tasks
        day = self.fleet(places)
        if self.has("matrix"):
            day["distances"] = self._matrix()
        else:
            day["coordinates"] = [(self.between(0, 8), self.between(0, 8)) for _ in range(size)]
            rounding = self.rng.choice(["none", "nearest", "down", "up"])
            day |= {"metric": "manhattan"} if rounding == "none" else {"rounding": rounding}
        if "speed" not in day and self.has("durations", 0.7):
            day["durations"] = self._matrix()
        tasks = {node: self.task() for node in range(len(places), size)}
        day |= _by_keyword(self.place_values(day, places) | tasks)
        for keyword in {"demands", "pickups", "service_times"} & day.keys():
            sizes = [day[keyword].get(node, 0) for node in range(size)]
            if keyword != "service_times" and len(self.loads) > 1:
                sizes = {load: [each and each[load] for each in sizes] for load in self.loads}
            day[keyword] = sizes
        return day

    def matrices(self, options):
        names = ["distances", *["durations"] * ("speed" not in options)]
        return {name: self._matrix() for name in names if self.some(f"own {name}", 0.5, 0.5)}

    def _matrix(self):
        """Draw a matrix that is asymmetric, and breaks the triangle inequality."""

        def leg():
            return math.inf if self.some("forbidden links", 0.12) else self.between(0, 12)

        return [[0 if a == b else leg() for b in range(self._size)] for a in range(self._size)]


class _Streets(_Day):
    def keywords(self):
        rng, junctions = self.rng, [*"abcde"[: self.between(3, 5)]]
        links = list(zip(junctions, junctions[1:] + junctions[:1], strict=True))
        links = links[: len(links) - self.has("dead ends")]
        links += [(rng.choice(junctions), rng.choice(junctions)) for _ in range(self.between(0, 3))]
        places = rng.sample(junctions, self.between(2, 3) if self.has("places", 1.5) else 1)
        count = self.between(0, min(3, self.tasks)) if self.has("stops", 1.5) else 0
        stops = {junction: self.task() for junction in rng.sample(junctions, count)}
        required = rng.sample(range(len(links)), min(len(links), self.tasks - count))
        day = self.fleet(places) | {"depot": places[0]}
        day |= _by_keyword(self.place_values(day, places) | stops)
        demands = day.pop("demands", {})
        day["stops"] = {stop: demands.get(stop, 0) for stop in stops}
        day["streets"] = [
            self._street(*ends, link in required, "speed" in day) for link, ends in enumerate(links)
        ]
        if self.has("turns", 1.3):
            arcs = sorted({*links, *(ends[::-1] for ends in links)})
            turns = [(a, via, b) for a, via in arcs for start, b in arcs if start == via]
            costs = [1, 2, 3, 5, math.inf]
            day["turns"] = {turn: rng.choice(costs) for turn in turns if rng.random() < 0.35}
        if self.has("fixed cost", 0.5):
            day["fixed_cost"] = self.between(1, 15)
        return day

    def _street(self, origin, destination, required, has_speed):
        fields = {}
        if required:
            names = {"time_windows": "time_windows", "skills": "skills", "one_of": "one_of"}
            fields = {names.get(key, key[:-1]): value for key, value in self.task().items()}
            if self.some("service costs"):
                fields["service_cost"] = self.between(0, 9)
        is_loop = origin == destination
        if self.has("durations") and not (has_speed and self.rng.random() < 0.3):
            fields["duration"] = self.between(0, 8)
            if not is_loop and self.some("windy"):
                fields["reverse_duration"] = self.between(0, 8)
        if not is_loop and self.some("one-way", 0.35, 1.3):
            fields["oneway"] = True
        elif not is_loop and self.some("windy"):
            fields["reverse_cost"] = self.between(0, 7)
        return Street(origin, destination, self.between(1, 6), required=required, **fields)
