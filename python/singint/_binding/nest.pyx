"""Remembers the faults of runs inside one another, while the outermost is on its first batch.

A function that raises on arrays is called again with floats, and so are all runs inside it. That
would double the cost of a real fault at each depth. But a fault that arrays and floats have both
raised at some depth is not the trial's doing, so the next run there passes it on at once.
"""

import threading


cdef class Nest:
    def __cinit__(self):
        self.faults = {}  # by depth, the marks of what was raised

    cdef bint expects_fault(self) except -1:
        return self.depth in self.faults

    cdef bint knows(self, error) except -1:
        return not marks_of(error).isdisjoint(self.faults.get(self.depth, ()))

    cdef int note(self, error, trial_error) except -1:
        cdef set marks = marks_of(error)
        if trial_error is None or not marks.isdisjoint(marks_of(trial_error)):
            self.faults.setdefault(self.depth, set()).update(marks)
        return 0

    cdef int forget(self) except -1:
        self.faults.pop(self.depth, None)
        return 0

    cdef int leave(self) except -1:
        self.depth -= 1
        if self.depth == 0:
            self.faults.clear()
        return 0


cdef set marks_of(error):
    """Two exceptions are the same fault if they share a type, and their words or place."""
    kind = type(error)
    last = error.__traceback__
    if kind is RecursionError or last is None:  # it strikes anywhere
        return {kind}
    while last.tb_next is not None:
        last = last.tb_next
    words = tuple([word for word in error.args if type(word) is str])
    place = kind, last.tb_frame.f_code, last.tb_lasti
    return {place, (kind, words)} if words else {place}


class ThreadState(threading.local):
    def __init__(self):
        self.nest = Nest()


cdef object this_thread = ThreadState()


cdef Nest enter_nest():
    cdef Nest nest = this_thread.nest
    nest.depth += 1
    return nest
