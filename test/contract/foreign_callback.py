"""qnes_threads refuses a callback that was made at run time, as Julia and ctypes make theirs."""

import sys
from ctypes import CDLL, CFUNCTYPE, byref, c_char_p, c_double, c_uint, c_void_p

INVALID_ARGS = -2

nlopt = CDLL(sys.argv[1])
nlopt.nlopt_create.restype = c_void_p
nlopt.nlopt_get_errmsg.restype = c_char_p
objective = CFUNCTYPE(c_double, c_uint, c_void_p, c_void_p, c_void_p)(lambda *_: 0.0)

opt = c_void_p(nlopt.nlopt_create(nlopt.nlopt_algorithm_from_string(b"LN_QNES"), 1))
nlopt.nlopt_set_min_objective(opt, objective, None)
x, value = c_double(), c_double()
assert nlopt.nlopt_optimize(opt, byref(x), byref(value)) > 0

nlopt.nlopt_set_param(opt, b"qnes_threads", c_double(2))
assert nlopt.nlopt_optimize(opt, byref(x), byref(value)) == INVALID_ARGS
assert b"qnes_threads" in nlopt.nlopt_get_errmsg(opt)

residuals = CFUNCTYPE(None, c_uint, c_void_p, c_uint, c_void_p, c_void_p, c_void_p)(lambda *_: None)
assert nlopt.nlopt_qnes_set_residuals(opt, 1, residuals, None) > 0
assert nlopt.nlopt_optimize(opt, byref(x), byref(value)) == INVALID_ARGS
assert b"qnes_threads" in nlopt.nlopt_get_errmsg(opt)
