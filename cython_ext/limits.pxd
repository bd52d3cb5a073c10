# A kernel checks what its own narrow types can hold, whatever its callers have checked.

cdef inline int check_limit(object amount, object most, str what) except -1:
    if amount > most:
        raise ValueError(f"{what} is {amount:,}, and the kernel's limit is {most:,}")
    return 0
