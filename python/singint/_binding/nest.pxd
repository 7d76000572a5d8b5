cdef class Nest:
    cdef int depth
    cdef dict faults

    cdef bint expects_fault(self) except -1
    cdef bint knows(self, error) except -1
    cdef int note(self, error, trial_error) except -1
    cdef int forget(self) except -1
    cdef int leave(self) except -1


cdef Nest enter_nest()
