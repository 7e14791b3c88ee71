"""Finding the modules that model a site's kinds of asset, so that no list of them is kept here."""

import pkgutil
from functools import cache
from importlib import import_module
from types import ModuleType

from mgym import Site


def modules_for(site: Site, package: str) -> list[ModuleType]:
    """Those of `package` whose `KEY` names assets that the site has, in the order of its keys."""
    by_key = _modules_in(package)
    return [by_key[key] for key in Site.model_fields if key in by_key and getattr(site, key)]


def keys_in(package: str) -> list[str]:
    """Of all kinds that `package` has a module for. A method's scope is built from them."""
    return list(_modules_in(package))


@cache
def _modules_in(package: str) -> dict[str, ModuleType]:
    found = pkgutil.iter_modules(import_module(package).__path__, f"{package}.")
    return {module.KEY: module for module in (import_module(each.name) for each in found)}
