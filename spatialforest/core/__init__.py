"""What every folder shares: the schema, settings, errors, progress, the cache, arrays and the solvers' wrappers.

It knows nothing of forests, and imports no other folder. Its names, which `__init__.pyi` lists, load on first use, so
that `--help` imports no heavy library.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
