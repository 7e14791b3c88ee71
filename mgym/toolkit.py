"""What plug-ins share with mgym: policies by name, prices, files, workers and progress."""

from .data.spreads import SpreadModel, spread_model
from .errors import InstallationError, require_extra
from .evaluation.registry import as_policy
from .files import configs_folder, files_in, require_format, write_atomically
from .progress import progress_bar
from .site.parameters import Parameters, merged
from .site.yaml_text import read_yaml
from .workers import run_on_workers, usual_jobs

__all__ = [
    "InstallationError",
    "Parameters",
    "SpreadModel",
    "as_policy",
    "configs_folder",
    "files_in",
    "merged",
    "progress_bar",
    "read_yaml",
    "require_extra",
    "require_format",
    "run_on_workers",
    "spread_model",
    "usual_jobs",
    "write_atomically",
]
