"""Imitate a processor that we do not have: move the last bit of half of some results.

Python runs this at its start when the folder is on PYTHONPATH, as under `make test-processor`.
Only functions that differ between processors are disturbed; + - * / and sqrt do not.
"""

import numpy as np
import scipy.fft


class Disturbed:
    def __init__(self, function):
        self.function = function

    def __getattr__(self, name):
        return getattr(self.function, name)

    def __deepcopy__(self, memo):
        return self  # as a ufunc does; SciPy keeps one in a transformed distribution

    def __call__(self, *arguments, **options):
        result = self.function(*arguments, **options)
        plain = type(result) in (np.ndarray, np.float64, np.complex128)
        if not plain or result.dtype not in (np.float64, np.complex128) or "where" in options:
            return result
        values = np.asarray(result)
        for part in (values.real, values.imag) if np.iscomplexobj(values) else (values,):
            # As on a real processor, a call repeats, and a round result such as exp(0) is exact.
            bits = part.view(np.int64)
            bits ^= (bits >> 1) & 1
        return values if isinstance(result, np.ndarray) else values[()]


for name in ("exp", "expm1", "log", "log1p", "log2", "log10", "power", "cosh", "tanh", "arcsinh"):
    setattr(np, name, Disturbed(getattr(np, name)))
for name in ("fft", "ifft", "rfft", "irfft", "rfft2", "irfft2"):
    for module in (np.fft, scipy.fft):
        setattr(module, name, Disturbed(getattr(module, name)))
