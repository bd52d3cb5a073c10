# The declarations of builder.h, and finished nodes as an array with a row for each.

from libcpp.vector cimport vector

from satcount.kernels.arrays cimport array_of
from satcount.kernels.common cimport u32

cdef extern from "ddnnf/builder.h" namespace "ddnnf" nogil:
    cdef struct Node:
        u32 left, tagged

    cdef cppclass View "ddnnf::Circuit":
        const Node* nodes
        u32 inner, variables
        u32 leaves()
        bint is_ordered()

    cdef cppclass Builder:
        Builder(u32 variables) except +
        size_t inner()
        vector[Node] finish(u32 root) except +


cdef inline object array_of_nodes(vector[Node]& nodes):
    return array_of(nodes.data(), nodes.size() * sizeof(Node), "u4").reshape(-1, 2)
