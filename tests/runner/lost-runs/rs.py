import numpy as np


def random_search(task):
    given = task.instance.precolour
    rng = np.random.default_rng(task.seed)
    while not task.done():
        task.offer(np.where(given >= 0, given, rng.integers(task.instance.k, size=len(given))))
