cimport cython

from littoral.space.body cimport Body
from littoral.time.prefetch cimport exchange_items

@cython.locals(body=Body, previous=cython.longlong, id=cython.longlong, gap=Py_ssize_t, place=Py_ssize_t, kept=Py_ssize_t, k=Py_ssize_t)
cpdef list in_id_order(list bodies)
cdef inline long long id_at(list bodies, Py_ssize_t place) noexcept
