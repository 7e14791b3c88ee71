"""Gymnasium on top of the simulator: tasks, observations, and the single and vector envs."""
