"""What users hold, and all that they do with it: a study, its file, its result, examples, checks, sweeps and estimates.

It joins reading, models and output, and may import every folder but `cli` and `plugin_bridge`. Its names, which
`__init__.pyi` lists, load on first use, so that a command imports only what it needs.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
