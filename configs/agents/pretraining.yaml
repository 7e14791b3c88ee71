# What tools/pretrain.py changes of pretrained.yaml, to train the controller from nothing.
drawn_sites: true
steps: 120000000
envs: 128
validations: 4
learning_rate: 0.002
exploration: 0.15
final_exploration: 0.03
rewards: {action_cost: 0.003}
arguments: {batch_size: 21500}
