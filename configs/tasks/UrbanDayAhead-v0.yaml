summary: Plan tomorrow's 24 hours, the bid and the peak-regulation offer; the real day follows the plan.
paper: Sun et al. (2024)
method: sun
site: urban
stages: [day_ahead]
reward_scale: 0.1
