cdef extern from *:
    """
    #if defined(__GNUC__)
    #define littoral_warm(target) do { \\
        const char *start = (const char *)(target); \\
        __builtin_prefetch(start); \\
        __builtin_prefetch(start + 64); \\
        __builtin_prefetch(start + 128); \\
        __builtin_prefetch(start + 168); \\
    } while (0)
    #define littoral_warm_at(address) __builtin_prefetch(address)
    #else
    #define littoral_warm_at(address) ((void)0)
    #define littoral_warm(target) ((void)0)
    #endif
    #define littoral_warm_item(items, index) do { \\
        if ((index) < PyList_GET_SIZE(items)) littoral_warm(PyList_GET_ITEM(items, index)); \\
    } while (0)
    #define littoral_warm_int(view, index) littoral_warm_at((view).data + sizeof(int) * (index))
    #define littoral_warm_octet(view, index) littoral_warm_at((view).data + (index))
    """
    void warm_int "littoral_warm_int"(int[::1] numbers, Py_ssize_t index) noexcept
    void warm_octet "littoral_warm_octet"(unsigned char[::1] numbers, Py_ssize_t index) noexcept
    void warm "littoral_warm"(object target) noexcept
    void warm_item "littoral_warm_item"(list items, Py_ssize_t index) noexcept
