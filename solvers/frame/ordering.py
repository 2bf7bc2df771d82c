"""An order of a graph's nodes that keeps a frontal solver's front small, whatever order they came in."""


def front_order(neighbours: list[set[int]]) -> list[int]:
    """Return the nodes in order: from a far end of each part, always the one that adds least to the front.

    Ties go to the node nearest the start, so the front sweeps along a bridge (Sloan's algorithm, simplified).
    """
    order: list[int] = []
    waiting = [len(near) for near in neighbours]  # neighbours that have yet to enter
    entered = [False] * len(neighbours)

    def growth(node: int) -> int:
        return (waiting[node] > 0) - sum(entered[other] and waiting[other] == 1 for other in neighbours[node])

    for seed in range(len(neighbours)):
        if entered[seed]:
            continue
        start = next(reversed(_distances(neighbours, seed)))
        distance, candidates = _distances(neighbours, start), {start}
        while candidates:
            node = min(candidates, key=lambda node: (growth(node), distance[node], node))
            candidates.remove(node)
            order.append(node)
            entered[node] = True
            for other in neighbours[node]:
                waiting[other] -= 1
                if not entered[other]:
                    candidates.add(other)
    return order


def _distances(neighbours: list[set[int]], start: int) -> dict[int, int]:
    """Return the distance of each node that `start` reaches, nearest first."""
    distance, queue = {start: 0}, [start]
    for node in queue:
        for other in neighbours[node]:
            if other not in distance:
                distance[other] = distance[node] + 1
                queue.append(other)
    return distance
