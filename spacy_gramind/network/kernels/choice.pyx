"""Which kernel runs the network. It is the fastest that the processor has, unless one is named."""

from libcpp.vector cimport vector

import os
from contextlib import contextmanager

from ...errors import GramindError

ctypedef const Kernel* KernelPointer

cdef extern from "kernels.h":
    vector[KernelPointer] usable_kernels()

cdef vector[KernelPointer] _usable = usable_kernels()
cdef KernelPointer _chosen = _usable.back()

#: The kernels that this processor can run. The fastest is last.
KERNELS = tuple([_usable[i].name.decode() for i in range(_usable.size())])


cdef const Kernel* chosen() noexcept nogil:
    return _chosen


def _choose(name):
    global _chosen
    if name not in KERNELS:
        raise GramindError(f"GRAMIND_KERNEL is one of {KERNELS} on this processor, not {name!r}")
    _chosen = _usable[KERNELS.index(name)]


@contextmanager
def using(name):
    """For tests and benchmarks. A layer keeps the kernel with which it first predicted."""
    earlier = _chosen.name.decode()
    _choose(name)
    try:
        yield
    finally:
        _choose(earlier)


_choose(os.environ.get("GRAMIND_KERNEL") or KERNELS[len(KERNELS) - 1])
