"""Makes the C calls of NLopt.jl 1.1.1 for examples/julia/rosenbrock.jl, in their order.

Like Julia's ccall, ctypes opens the library by its full path and takes each symbol from that
handle. Usage: julia_calls.py LIBRARY ALGORITHM. Prints the outcome as JSON.
"""

import json
import sys
from ctypes import (
    CDLL,
    CFUNCTYPE,
    POINTER,
    byref,
    c_char_p,
    c_double,
    c_int,
    c_uint,
    c_uint32,
    c_void_p,
)

library = CDLL(sys.argv[1])
evaluations = []


def ccall(name, result_type, *arguments):
    function = library[f"nlopt_{name}"]
    function.restype = result_type
    return function(*arguments)


@CFUNCTYPE(c_double, c_uint, POINTER(c_double), POINTER(c_double), c_void_p)
def rosenbrock(n, x, gradient, data):
    evaluations.append({"n": n, "gradient": bool(gradient), "data": data})
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def vector_for(opt, *values):
    assert ccall("get_dimension", c_uint, opt) == len(values)
    return (c_double * len(values))(*values)


callback_data = c_void_p(id(evaluations))
ccall("version", None, byref(c_int()), byref(c_int()), byref(c_int()))
algorithm = ccall("algorithm_from_string", c_uint32, c_char_p(sys.argv[2].encode()))
opt = c_void_p(ccall("create", c_void_p, c_uint32(algorithm), c_uint(2)))
assert ccall("set_min_objective", c_int, opt, rosenbrock, callback_data) > 0
assert ccall("set_upper_bounds", c_int, opt, vector_for(opt, 0.5, 2.0)) > 0
assert ccall("set_xtol_rel", c_int, opt, c_double(1e-8)) > 0
x, value = vector_for(opt, -1.2, 1.0), c_double(float("nan"))
result = ccall("optimize", c_int, opt, x, byref(value))
count = ccall("get_numevals", c_int, opt)
assert evaluations == count * [{"n": 2, "gradient": False, "data": callback_data.value}]

# Showing an Opt converts this number to NLopt.jl's own enum, which holds it only if patched.
shown = ccall("get_algorithm", c_uint32, opt)
ccall("destroy", None, opt)
print(json.dumps({"enum": shown, "result": result, "x": x[:], "f": value.value, "count": count}))
