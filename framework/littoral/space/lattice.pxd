cimport cython

from littoral.space.base cimport Point, Space
from littoral.space.body cimport Body
from littoral.space.cells cimport CellIndex
from littoral.time.prefetch cimport warm_int, warm_item, warm_octet

cdef class Lattice(Space):
    cdef readonly int columns, rows
    cdef readonly double cell
    cdef readonly object usable
    cdef unsigned char[::1] _taken, _usable
    cdef int[::1] _handles, _spare, _vacant_64, _vacant_4096
    cdef list _bodies
    cdef CellIndex _loose
    cdef int _spares, _sites, _vacant
    cdef double _per_cell
    cdef bint _counting

    cpdef Body occupant(self, long column, long row)
    cpdef bint is_vacant(self, long column, long row) except -1
    @cython.locals(side=int, sides=int, cell=int)
    cpdef int taken_sides(self, long column, long row) except -1
    cpdef warm(self, long column, long row)
    cdef int _watch_cell(self, long column, long row) except -1
    cdef int _beyond(self, long column, long row) except -2
    cpdef Point centre(self, long column, long row) except *
    cpdef (int, int) locate(self, double x, double y) except *
    cpdef Point random_point(self) except *
    @cython.locals(block=int, cell=int, x=double, y=double)
    cpdef Point random_site(self, double size) except *
    cpdef double vacancy(self) except -1
    cpdef bint contains(self, double x, double y) except -1
    cpdef bint clears_edges(self, double x, double y, double size) except -1
    cpdef Point snap(self, double x, double y, bint solid) except *
    cpdef Body obstacle(self, double x, double y, double size, Body mover)
    cpdef double area_within(self, double left, double bottom, double right, double top) except? -1
    cpdef insert(self, Body agent)
    cpdef delete(self, Body agent)
    @cython.locals(first=int, last=int, row=int, column=int)
    cdef list _candidates(self, double left, double bottom, double right, double top, bint loose, bint discs)

    @cython.final
    cdef inline int _look_at(self, long column, long row) except -2
    @cython.final
    cdef inline int _cell_at(self, double x, double y) noexcept
    @cython.final
    @cython.locals(column=int, row=int)
    cdef inline int _cell_of_centre(self, double x, double y) noexcept
    @cython.final
    cdef inline int _column(self, double x) noexcept
    @cython.final
    cdef inline int _row(self, double y) noexcept
    @cython.final
    cdef inline bint _is_usable(self, int cell) noexcept
    @cython.final
    cdef inline bint _is_taken(self, int cell) noexcept
    @cython.final
    cdef inline Body _holder(self, int cell)
    @cython.final
    cdef inline void _take(self, int cell, int handle) noexcept
    @cython.final
    cdef inline void _flip(self, int cell, int vacancies) noexcept
    @cython.locals(cell=int, cells=int)
    cdef int _count_vacancies(self) except -1
