"""What plug-ins' commands share with mgym's own: policies by name, files, workers and progress."""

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
    "as_policy",
    "configs_folder",
    "files_in",
    "merged",
    "progress_bar",
    "read_yaml",
    "require_extra",
    "require_format",
    "run_on_workers",
    "usual_jobs",
    "write_atomically",
]
