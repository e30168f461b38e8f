"""Random static trees, their probability by enumeration, and their files. None of it uses ftexchange."""

import itertools
import math
from typing import NamedTuple

import networkx as nx

COHERENT = ("and", "or", "atleast")
ALL_KINDS = (*COHERENT, "not", "xor", "nand", "nor", "iff", "imply", "cardinality")

_RULES = {
    "and": lambda x, k: all(x),
    "or": lambda x, k: any(x),
    "atleast": lambda x, k: sum(x) >= k,
    "not": lambda x, k: not x[0],
    "xor": lambda x, k: sum(x) % 2 == 1,
    "nand": lambda x, k: not all(x),
    "nor": lambda x, k: not any(x),
    "iff": lambda x, k: x[0] == x[1],
    "imply": lambda x, k: not x[0] or x[1],
    "cardinality": lambda x, k: k - 1 <= sum(x) <= k,
}


class RandomTree(NamedTuple):
    events: dict
    # name: (kind, inputs, k), each after its inputs
    gates: dict

    @property
    def top(self):
        return list(self.gates)[-1]

    def occurs(self, failed, gate=None):
        state = {name: name in failed for name in self.events}
        for name, (kind, inputs, k) in self.gates.items():
            state[name] = _RULES[kind]([state[each] for each in inputs], k)
        return state[gate or self.top]

    def failing_sets(self, gate=None):
        sizes = range(len(self.events) + 1)
        subsets = (set(each) for size in sizes for each in itertools.combinations(self.events, size))
        return [each for each in subsets if self.occurs(each, gate)]

    def probability(self, p, gate=None):
        """`p` maps each event to a float or to an array."""
        terms = (math.prod(p[e] if e in s else 1 - p[e] for e in self.events) for s in self.failing_sets(gate))
        return sum(terms, 0 * next(iter(p.values())))

    def graph(self):
        graph = nx.DiGraph()
        graph.add_nodes_from((name, {"probability": p}) for name, p in self.events.items())
        for name, (kind, inputs, k) in self.gates.items():
            counts = {"atleast": {"k": k}, "cardinality": {"k": k - 1, "max": k}}.get(kind, {})
            graph.add_node(name, type=kind, **counts)
            graph.add_edges_from((name, each, {"order": i}) for i, each in enumerate(inputs))
        return graph

    def graphml(self):
        return "\n".join(nx.generate_graphml(self.graph()))

    def upward_graphml(self):
        return "\n".join(nx.generate_graphml(self.graph().reverse()))

    def galileo(self):
        lines = [f'toplevel "{self.top}";']
        for name, (kind, inputs, k) in self.gates.items():
            lines.append(f"{name} {f'{k}of{len(inputs)}' if kind == 'atleast' else kind} {' '.join(inputs)};")
        return "\n".join(lines + [f"{name} prob={p};" for name, p in self.events.items()])

    def mef(self):
        lines = []
        for name, (kind, inputs, k) in self.gates.items():
            counts = {"atleast": f' min="{k}"', "cardinality": f' min="{k - 1}" max="{k}"'}.get(kind, "")
            arguments = "".join(f'<event name="{each}"/>' for each in inputs)
            lines.append(f'<define-gate name="{name}"><{kind}{counts}>{arguments}</{kind}></define-gate>')
        for name, p in self.events.items():
            lines.append(f'<define-basic-event name="{name}"><float value="{p}"/></define-basic-event>')
        return "\n".join(['<opsa-mef><define-fault-tree name="T">', *lines, "</define-fault-tree></opsa-mef>"])


def random_tree(rng, kinds=COHERENT, most_events=8):
    events = {f"e{i}": round(rng.uniform(0.02, 0.9), 3) for i in range(rng.randint(3, most_events))}
    gates, unused = {}, list(events)
    count = rng.randint(2, 8)
    while len(gates) < count or len(unused) > 1:
        kind = rng.choice(kinds)
        size = {"not": 1, "iff": 2, "imply": 2}.get(kind) or rng.randint(2, 4)
        rng.shuffle(unused)
        fresh = unused[: rng.randint(1, size)]
        shared = [name for name in [*events, *gates] if name not in fresh]
        inputs = fresh + rng.sample(shared, min(size - len(fresh), len(shared)))
        rng.shuffle(inputs)
        name = f"g{len(gates)}"
        gates[name] = kind, inputs, rng.randint(1, len(inputs))
        unused = [each for each in unused if each not in inputs] + [name]
    return RandomTree(events, gates)
