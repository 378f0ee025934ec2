"""Drawing blocks of trials. Each block has its own generator, so the figures do not depend on the threads."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import SFC64, Generator, SeedSequence

from mugui.arrays import Array
from mugui.expressions.vectorised import Operand, Pool
from mugui.methods.montecarlo.joint import JointSampler, joint_sampler
from mugui.preparation.preparer import PreparedPoint
from mugui.problems import Notice


def generator_for(seed: int, *stream: int) -> Generator:
    return Generator(SFC64(SeedSequence(seed, spawn_key=stream)))


class InputSampler:
    def __init__(self, point: PreparedPoint) -> None:
        self._inputs = point.inputs
        self.notices: list[Notice] = []
        self._joint: dict[int, JointSampler] = {}
        used = set(point.model.program.needed_for(point.model.outputs.values()))
        for cluster in point.clusters:
            if not used.isdisjoint(cluster.members):
                self._joint |= dict.fromkeys(cluster.members, joint_sampler(cluster, point.inputs, self.notices))

    def supplier(self, generator: Generator, pool: Pool) -> Callable[[int], Operand]:
        """Draws each input when it is asked for, once."""
        waiting: dict[int, Array] = {}

        def supply(slot: int) -> Operand:
            each = self._inputs[slot]
            if not each.u:
                return float(each.estimate)
            out = pool.take()
            if slot not in self._joint:
                with np.errstate(over="ignore", divide="ignore"):
                    each.distribution.sample(generator, out)
                return out
            if slot not in waiting:
                waiting.update(self._joint[slot].draw(generator, pool.length))
            out[:] = waiting.pop(slot)
            return out

        return supply

    def draw(self, slots: Sequence[int], generator: Generator, count: int) -> list[Operand]:
        """These inputs all at once, by slot; the others stand at their estimates."""
        supply = self.supplier(generator, Pool(count))
        drawn: list[Operand] = [float(each.estimate) for each in self._inputs]
        for slot in slots:
            drawn[slot] = supply(slot)
        return drawn
