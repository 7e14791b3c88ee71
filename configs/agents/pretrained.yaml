# Going on from the pretrained controller, on one's own sites. docs/agents.md explains the keys.
steps: 4000000
envs: 64
validations: 5
layers: [128, 128]
optimiser: muon
learning_rate: 0.0003
exploration: 0.04
final_exploration: 0.02
rewards: {action_cost: 0}
arguments: {batch_size: 11000}
