"""The source of every choice in a case."""

import random

import numpy as np


class Dice(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def pick(self, *items):
        return self.choice(items)

    def size(self, least, most):
        """A whole number, with every order of magnitude alike."""
        return int(least * ((most + 1) / least) ** self.random())

    def generator(self):
        return np.random.default_rng(self.getrandbits(64))
