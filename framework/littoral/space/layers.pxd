cimport cython

from littoral.space.base cimport Space
from littoral.time.drifting cimport value_after
from littoral.time.tracking cimport Source

cdef double INFINITY

cdef class Layer:
    cdef readonly object name
    cdef readonly double cell
    cdef readonly Py_ssize_t rows, columns
    cdef public object _declared
    cdef Space _space
    cdef double[::1] _values, _since
    cdef double _slope, _decay, _upper
    cdef dict _sources
    cdef Source _whole

    @cython.locals(source=Source)
    cdef double _read(self, point) except? -1
    @cython.locals(source=Source)
    cdef int _write(self, point, value) except -1
    cdef bint _may_change(self) except -1
    cdef int _note_drift(self) except -1
    cdef double _time(self) except? -1
    cdef double _now(self, Py_ssize_t cell) except? -1
    @cython.locals(flat=cython.double[::1], cell=Py_ssize_t)
    cdef _grid(self)
    @cython.locals(source=Source)
    cdef int _restart(self, grid) except -1
    @cython.locals(x=double, y=double, row=double, column=double)
    cdef Py_ssize_t _cell_under(self, point) except -1
