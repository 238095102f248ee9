cdef extern from *:
    """
    static int littoral_amend(PyObject *cls, PyObject *name, PyObject *value) {
        PyTypeObject *type = (PyTypeObject *)cls;
        unsigned long immutable = type->tp_flags & Py_TPFLAGS_IMMUTABLETYPE;
        type->tp_flags &= ~immutable;
        int status = PyObject_SetAttr(cls, name, value);
        type->tp_flags |= immutable;
        return status;
    }
    """
    int amend "littoral_amend"(object cls, str name, object value) except -1
