"""A trained actor as plain arrays. Acting needs no PyTorch."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from .arrays import Array, Arrays
from .thresholds import Thresholds

ACTIVATIONS: dict[str, Callable[[Array], Array]] = {
    "relu": lambda values: np.maximum(values, 0.0),
    "tanh": np.tanh,
    "none": lambda values: values,
}


class Normalisation(NamedTuple):
    centre: Array
    scale: Array

    def __call__(self, observations: Array) -> Array:
        return (observations - self.centre) * self.scale


class Layer(NamedTuple):
    weights: Array
    """By input and output."""
    biases: Array
    activation: str


class DeadBands(NamedTuple):
    """Outputs between these ask for exactly nothing new. An action begins at either end."""

    band_low: Array
    band_high: Array

    def __call__(self, outputs: Array, observations: Array | None = None) -> Array:
        beyond = outputs - np.minimum(np.maximum(outputs, self.band_low), self.band_high)
        return np.minimum(np.maximum(beyond, -1.0), 1.0)


class Choices(NamedTuple):
    """The action behind each output of a discrete actor. The largest output wins."""

    choices: Array

    def __call__(self, outputs: Array, observations: Array | None = None) -> Array:
        return self.choices[outputs.argmax(axis=-1)]


class Corrections(NamedTuple):
    """The outputs go to the controller of `pretrained/`, which also gives the inputs."""

    corrected: Array
    """Their names."""

    def __call__(self, outputs: Array, observations: Array | None = None) -> Array:
        return outputs


Head = DeadBands | Choices | Thresholds | Corrections


def inputs_for(head: Head, observations: Array) -> Array:
    return head.inputs(observations) if isinstance(head, Thresholds) else observations


class Network(NamedTuple):
    normalisation: Normalisation
    layers: tuple[Layer, ...]
    head: Head

    def __call__(self, observations: Array, ahead: Array | None = None) -> Array:
        """`ahead` are further inputs, for a network that was trained with them."""
        # In double precision, so that a batch rounds to the same actions as its days alone.
        seen = observations.astype(np.float64)
        outputs = self.outputs(self.inputs(seen, ahead))
        return self.head(outputs, seen).astype(np.float32)

    def inputs(self, observations: Array, ahead: Array | None = None) -> Array:
        inputs = self.normalisation(inputs_for(self.head, observations))
        return inputs if ahead is None else np.concatenate([inputs, ahead], -1, dtype=inputs.dtype)

    def outputs(self, values: Array) -> Array:
        for weights, biases, activation in self.layers:
            values = ACTIVATIONS[activation](values @ weights + biases)
        return values

    def arrays(self) -> Arrays:
        numbers, tables = self.normalisation._asdict(), {}
        if isinstance(self.head, Thresholds):
            tables = self.head.arrays()
        elif isinstance(self.head, Corrections):
            tables = self.head._asdict()
        else:
            numbers |= self.head._asdict()
        for index, layer in enumerate(self.layers):
            numbers |= {f"weights_{index}": layer.weights, f"biases_{index}": layer.biases}
        arrays = {name: np.ascontiguousarray(each, np.float32) for name, each in numbers.items()}
        return (
            arrays | tables | {"activations": np.array([layer.activation for layer in self.layers])}
        )


def network_from(arrays: Mapping[str, Array]) -> Network:
    def numbers(*names: str) -> list[Array]:
        return [arrays[name].astype(np.float64) for name in names]

    layers = []
    for index, activation in enumerate(arrays["activations"].tolist()):
        weights, biases = numbers(f"weights_{index}", f"biases_{index}")
        layers.append(Layer(weights, biases, activation))
    normalisation = Normalisation(*numbers(*Normalisation._fields))
    if "output_names" in arrays:
        return Network(normalisation, tuple(layers), Thresholds.from_arrays(arrays))
    if "corrected" in arrays:
        return Network(normalisation, tuple(layers), Corrections(arrays["corrected"]))
    head = Choices if "choices" in arrays else DeadBands
    return Network(normalisation, tuple(layers), head(*numbers(*head._fields)))
