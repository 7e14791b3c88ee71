steps: 2304
envs: 16
validations: 3
layers: [8]
arguments: {batch_size: 128}
