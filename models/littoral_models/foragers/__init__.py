"""Learning and omniscient foragers among patches of prey.

After Bernstein, "Ecology of individuals and predator-prey dynamics".
"""

from littoral_models.foragers.model import Foragers
from littoral_models.foragers.prey import Feed, Forager, ideal_free
from littoral_models.foragers.strategies import Learner, LeavingRule, Omniscient

__all__ = ["Feed", "Forager", "Foragers", "Learner", "LeavingRule", "Omniscient", "ideal_free"]
