# Fits the mixed models of a file, or the named ones, at lme4's default settings.
#
#     Rscript fit.R MODELS [NAME...]                      # by BOBYQA
#     nlopt-qnes run -- Rscript fit.R MODELS [NAME...]    # by QN-ES
#
# Prints these lines, which benchmark/suites/lme4.py reads. A fit may call NLopt more than once.
#
#     fit NAME CRITERION PROCESSOR_SECONDS WARNINGS
#     call EVALUATIONS
#     gain EVALUATION VALUE X...
suppressPackageStartupMessages(library(lme4))

from <- function(package, name) {
  data(list = name, package = package, envir = (found <- new.env()))
  as.data.frame(found[[name]])
}
nl <- function(name) from("nlme", name)
mlm <- function(name) from("mlmRev", name)
afex <- function(name) from("afex", name)
testdata <- function(file, name) {
  load(system.file("testdata", file, package = "lme4"), (found <- new.env()))
  found[[name]]
}

# The data are loaded at once, so that loading is not timed.
linear <- function(formula, data) {
  force(data)
  function(optimizer) lmer(formula, data, control = lmerControl(optimizer))
}

generalised <- function(formula, data, family) {
  force(data)
  function(optimizer) glmer(formula, data, family, control = glmerControl(optimizer))
}

# nloptr tries the objective before NLopt starts. Those calls are not counted.
watched_call <- function(par, fn, lower, upper, control) {
  count <- 0
  least <- Inf
  gains <- list()
  watched <- function(x) {
    value <- fn(x)
    count <<- count + 1
    if (isTRUE(value < least)) {
      least <<- value
      gains[[length(gains) + 1]] <<- c(count, value, x)
    }
    value
  }
  result <- nloptwrap(par, watched, lower, upper, control)
  gains <- do.call(rbind, gains)
  gains[, 1] <- pmax(1, gains[, 1] - (count - result$feval))
  list(result = result, gains = gains)
}

say <- function(word, numbers) cat(word, sprintf("%.17g", numbers), "\n")

report <- function(name, model) {
  calls <- list()
  warnings <- 0
  optimizer <- function(par, fn, lower, upper, control) {
    call <- watched_call(par, fn, lower, upper, control)
    calls[[length(calls) + 1]] <<- call
    call$result
  }
  count_warning <- function(condition) {
    warnings <<- warnings + 1
    invokeRestart("muffleWarning")
  }
  time <- system.time(
    fit <- withCallingHandlers(suppressMessages(model(optimizer)), warning = count_warning),
    gcFirst = FALSE
  )
  seconds <- time[["user.self"]] + time[["sys.self"]]
  say(paste("fit", name), c(-2 * as.numeric(logLik(fit)), seconds, warnings))
  for (call in calls) {
    say("call", call$result$feval)
    apply(call$gains, 1, say, word = "gain")
  }
}

arguments <- commandArgs(trailingOnly = TRUE)
models <- source(arguments[1])$value
chosen <- if (length(arguments) > 1) arguments[-1] else names(models)
stopifnot(chosen %in% names(models))
invisible(lmer(Reaction ~ (1 | Subject), sleepstudy)) # R's first fit also loads code
for (name in chosen) report(name, models[[name]])
