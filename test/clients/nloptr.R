# The patched nloptr, beyond what the manual shows.
library(nloptr)

bowl <- function(x) sum((x - 1:2)^2)
path <- function(algorithm) {
  points <- c()
  recording <- function(x) {
    points <<- c(points, x)
    bowl(x)
  }
  nloptr(c(0, 0), recording, opts = list(algorithm = algorithm, xtol_rel = 1e-8))
  points
}

by_name <- path("NLOPT_LN_QNES")
stopifnot("the name selects BOBYQA" = !identical(by_name, path("NLOPT_LN_BOBYQA")))
Sys.setenv(NLOPT_QNES_REPLACE = "LN_BOBYQA")
stopifnot("the name and the redirect differ" = identical(by_name, path("NLOPT_LN_BOBYQA")))
Sys.unsetenv("NLOPT_QNES_REPLACE")

# The patch adds to a table that is searched by bisection, so check its neighbours too.
for (name in c("GN_ORIG_DIRECT_L", "GN_QNES", "LN_PRAXIS", "LN_SBPLX")) {
  options <- list(algorithm = paste0("NLOPT_", name), xtol_rel = 1e-8, maxeval = 2000, ranseed = 1)
  result <- nloptr(c(0, 0), bowl, lb = c(-5, -5), ub = c(5, 5), opts = options)
  stopifnot(result$objective < 1e-6)
}

inner <- list(algorithm = "NLOPT_LN_QNES", xtol_rel = 1e-8)
outer <- list(algorithm = "NLOPT_LN_AUGLAG", xtol_rel = 1e-8, maxeval = 5000, local_opts = inner)
result <- nloptr(c(0, 0), bowl, eval_g_eq = function(x) sum(x) - 1, opts = outer)
stopifnot(abs(result$solution - c(0, 1)) < 1e-4)

# On the line x1 + x2 = 1 the minimum would be (0, 1), which the inequality forbids.
for (name in c("NLOPT_LN_QNES", "NLOPT_GN_QNES")) {
  result <- nloptr(c(0, 0), bowl,
    lb = c(-5, -5), ub = c(5, 5),
    eval_g_ineq = function(x) c(x[2] - 0.75, sum(x^2) - 9), eval_g_eq = function(x) sum(x) - 1,
    opts = list(algorithm = name, xtol_rel = 1e-8, maxeval = 2000)
  )
  stopifnot(result$status > 0, abs(result$solution - c(0.25, 0.75)) < 1e-5)
}
