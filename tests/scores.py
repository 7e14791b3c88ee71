"""Scores on `validation`. No test may ask for a good one on `test`, as that would guide work."""

import json
from statistics import fmean

import numpy as np
from scipy.stats import ttest_rel

import mgym
from mgym.evaluation.episode_sets import EpisodeSet
from mgym.evaluation.scores import gains_of
from mgym_agents.recipes import ALGORITHMS
from mgym_agents.shipped import best_algorithm, shipped_agents, shipped_folder


def validation_scores(name):
    """As they ship: of the references, and the mean of each algorithm's seeds."""
    task = mgym.load_task(name)
    references = json.loads((shipped_folder() / "baselines.json").read_bytes())
    scores = references[EpisodeSet.of(task, "validation").fingerprint]
    for algorithm in ALGORITHMS:
        if agents := shipped_agents(task, algorithm).values():
            scores[algorithm] = fmean(each.description["validation"]["score"] for each in agents)
    return scores | {"agent": scores[best_algorithm(task)]}


def beats(seeds, rival):
    """By the paired test. Where there are too few episodes for its interval, by Student's."""
    runs = [each.episodes for each in seeds]
    own, other = (gains_of(each, rival.references) for each in (runs, [rival.episodes]))
    if (low := own.over(other).score().score_low) is not None:
        return low > 0
    means = np.mean([[episode.objective for episode in run] for run in runs], axis=0)
    others = [episode.objective for episode in rival.episodes]
    return ttest_rel(means, others, alternative="less").pvalue < 0.025
