"""How the helpers of compiled kernels are compiled."""

from numba.extending import register_jitable

inlined = register_jitable(forceinline=True, _nrt=False)
"""For a helper that allocates nothing. It counts no references to its arrays, and gets no Python entry point.

LLVM inlines it. Numba's own inlining would type it anew at every call, which takes far longer to compile.
"""
