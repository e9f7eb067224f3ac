"""Writing and drawing any model's result, as its layers declare, and deriving the layers of comparisons and sweeps.

It knows no model, and may import `inputs` and `core`. Its names, which `__init__.pyi` lists, load on first use, since
the libraries for maps and charts are slow to import.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
