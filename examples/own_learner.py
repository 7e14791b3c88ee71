"""A learner of your own behind `shaped`: PPO in one file, with nothing of mgym's agents."""

import gymnasium as gym
import numpy as np
import torch
from torch import Tensor, nn

import mgym
from mgym.wrappers import shaped

TASK, ENVS, DAY_STEPS = "mgym/UrbanIntraday-v0", 32, 96
DISCOUNT, TRACE, CLIP, EPOCHS, BATCH = 0.99, 0.8, 0.2, 4, 512


def perceptron(inputs: int, outputs: int) -> nn.Module:
    hidden = nn.Linear(inputs, 64), nn.Tanh(), nn.Linear(64, 64), nn.Tanh()
    return nn.Sequential(*hidden, nn.Linear(64, outputs))


class Learner(nn.Module):
    shaped = batched = True  # so mgym.evaluate plays it behind the dead bands, all days at once

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.actor, self.critic = perceptron(inputs, outputs), perceptron(inputs, 1)
        self.log_noise = nn.Parameter(torch.full((outputs,), -0.5))

    def choices(self, seen: Tensor) -> torch.distributions.Normal:
        return torch.distributions.Normal(self.actor(seen), self.log_noise.exp())

    @torch.no_grad()
    def act(self, seen: np.ndarray) -> np.ndarray:
        return self.actor(torch.tensor(seen)).numpy()


@torch.no_grad()
def play_a_day(envs: gym.vector.VectorEnv, learner: Learner) -> list[Tensor]:
    """Observations, actions, their log-probabilities, advantages and returns, as rows."""
    seen, steps = torch.tensor(envs.reset()[0]), []
    for _ in range(DAY_STEPS):
        actions = learner.choices(seen).sample()
        after, rewards, *_ = envs.step(actions.numpy())
        steps.append((seen, actions, torch.tensor(rewards, dtype=torch.float32)))
        seen = torch.tensor(after)
    seen, actions, rewards = map(torch.stack, zip(*steps, strict=True))
    values = learner.critic(seen)[..., 0]
    advantages = rewards - values
    for step in reversed(range(DAY_STEPS - 1)):
        advantages[step] += DISCOUNT * (values[step + 1] + TRACE * advantages[step + 1])
    chances = learner.choices(seen).log_prob(actions).sum(-1)
    return [
        each.flatten(0, 1) for each in (seen, actions, chances, advantages, advantages + values)
    ]


def improve(learner: Learner, optimiser: torch.optim.Optimizer, day: list[Tensor]) -> None:
    for _ in range(EPOCHS):
        for rows in torch.randperm(len(day[0])).split(BATCH):
            seen, actions, chances, advantages, returns = (each[rows] for each in day)
            advantages = (advantages - advantages.mean()) / advantages.std()
            ratio = (learner.choices(seen).log_prob(actions).sum(-1) - chances).exp()
            gain = torch.minimum(ratio * advantages, ratio.clamp(1 - CLIP, 1 + CLIP) * advantages)
            error = nn.functional.huber_loss(learner.critic(seen)[:, 0], returns)
            optimiser.zero_grad()
            (error - gain.mean()).backward()
            optimiser.step()


def main(steps: tuple[int, ...] = (300_000, 1_000_000), seed: int = 0) -> list[mgym.Result]:
    """Its result on the test split, each time that it has come close to one of `steps`."""
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    envs = shaped(gym.make_vec(TASK, ENVS))
    envs.reset(seed=seed * ENVS)
    learner = Learner(envs.single_observation_space.shape[0], envs.single_action_space.shape[0])
    optimiser, done, results = torch.optim.Adam(learner.parameters(), 1e-3), 0, []
    for goal in steps:
        while done + ENVS * DAY_STEPS <= goal:
            improve(learner, optimiser, play_a_day(envs, learner))
            done += ENVS * DAY_STEPS
        results.append(mgym.evaluate(TASK, learner))
    return results


if __name__ == "__main__":
    print(*main(), sep="\n")
