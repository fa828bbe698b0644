# Points the active Julia project at the fork:  julia --project use_fork.jl PREFIX/lib/libnlopt.so
length(ARGS) == 1 && isfile(ARGS[1]) || error("give the path of the fork's libnlopt.so")

import Pkg
Pkg.add(["NLopt_jll", "Preferences"])

using NLopt_jll, Preferences
set_preferences!(NLopt_jll, "libnlopt_path" => abspath(ARGS[1]); force = true)
