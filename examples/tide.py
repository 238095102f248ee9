"""A SimPy process raises and lowers the tide, and seastars feed only while it is in.

littoral run mussel-abm --rule examples/tide.py:TidalAttack --without JumpAndAttack
"""

from littoral.simpy import Environment
from littoral_models.mussel_bed import JumpAndAttack

TIDAL_PERIOD = 0.5175  # days


class TidalAttack(JumpAndAttack):
    """Seastars jump and attack as usual, but only under water."""

    time_submerged: float = 0.5  # the share of each tide
    submerged: bool = True

    def start(self):
        env = Environment(sim=self.sim)
        env.process(self.tide(env))

    def tide(self, env):
        while True:
            self.submerged = True  # assigning it has every seastar's rate read again
            yield env.timeout(TIDAL_PERIOD * self.time_submerged)
            self.submerged = False
            yield env.timeout(TIDAL_PERIOD * (1 - self.time_submerged))

    def rate(self, agent):
        return super().rate(agent) if self.submerged else 0.0
