"""The dict observation, with the vector as one more entry."""

from typing import Any

from gymnasium import spaces

from ..tasks import View


class BothForms:
    def __init__(self, dict_form: Any, vector_form: Any) -> None:
        self._dict, self._vector = dict_form, vector_form
        self.names = (*dict_form.names, "vector")
        self.space = spaces.Dict({**dict_form.space.spaces, "vector": vector_form.space})

    def batch(self) -> View:
        return {**self._dict.batch(), "vector": self._vector.batch()}

    def first(self) -> View:
        return {**self._dict.first(), "vector": self._vector.first()}
