"""What plug-ins share with mgym: policies, prices, episodes, kernels, files and workers."""

from .compiled import allocating_kernel, kernel
from .data.spreads import SpreadModel, spread_model
from .envs.observations.vector_sources import power_unit_kw
from .envs.ratings import Ratings
from .envs.recorder import Recorder, Recording
from .envs.rescaling import Rescaling
from .envs.wrappers.shaping import Shaping
from .errors import InstallationError, require_extra
from .evaluation.given_policies import as_policy
from .files import configs_folder, files_in, require_format, write_atomically
from .progress import progress_bar
from .site.parameters import Parameters, merged
from .site.scope import Scope
from .site.yaml_text import read_yaml
from .workers import run_on_workers, usual_jobs

__all__ = [
    "InstallationError",
    "Parameters",
    "Ratings",
    "Recorder",
    "Recording",
    "Rescaling",
    "Scope",
    "Shaping",
    "SpreadModel",
    "allocating_kernel",
    "as_policy",
    "configs_folder",
    "files_in",
    "kernel",
    "merged",
    "power_unit_kw",
    "progress_bar",
    "read_yaml",
    "require_extra",
    "require_format",
    "run_on_workers",
    "spread_model",
    "usual_jobs",
    "write_atomically",
]
