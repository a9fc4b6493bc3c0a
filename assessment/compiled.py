"""The decorator for small functions that are called only from numba kernels."""

from numba.extending import register_jitable

inlined = register_jitable(forceinline=True, _nrt=False)
"""Compiles a function into each kernel that calls it. The function must allocate no array.

It keeps no reference counts and gets no Python entry point, which makes it cheap. LLVM does the inlining,
because numba's own would infer the types again at every call and take far longer to compile.
"""
