"""Models of Stable-Baselines3 and modules of PyTorch as policies. Neither library is imported."""

from .policy import ModelPolicy
from .torch_modules import ModulePolicy, is_torch_module

__all__ = ["ModelPolicy", "ModulePolicy", "is_torch_module"]
