"""The two species."""

import littoral as lt


class Mussel(lt.Agent):
    """A mussel: a disc whose size is its diameter in mm."""


class Seastar(lt.Agent):
    """A seastar: a point that takes up no room."""

    solid = False
