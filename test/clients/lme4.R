# Fits lme4's own models with BOBYQA and with QN-ES, at lme4's default tolerances.
#
#     nlopt-qnes run -- Rscript lme4.R [PAGE]
#
# Prints a table, and fails if QN-ES ends above BOBYQA's criterion or raises a new warning.
# Given a Markdown page, writes the table between that page's markers.
suppressPackageStartupMessages(library(lme4))

criterion_slack <- 1e-4
markers <- c("<!-- lme4 table -->", "<!-- end of lme4 table -->")

linear <- function(formula, data) {
  function(optimizer) lmer(formula, data, control = lmerControl(optimizer))
}

generalised <- function(formula, data, family, ...) {
  function(optimizer) glmer(formula, data, family, control = glmerControl(optimizer), ...)
}

models <- list(
  "Dyestuff, one intercept" = linear(Yield ~ (1 | Batch), Dyestuff),
  "Dyestuff2, singular" = linear(Yield ~ (1 | Batch), Dyestuff2),
  "sleepstudy, random slopes" = linear(Reaction ~ Days + (Days | Subject), sleepstudy),
  "sleepstudy, uncorrelated slopes" = linear(Reaction ~ Days + (Days || Subject), sleepstudy),
  "sleepstudy, random parabolas" =
    linear(Reaction ~ poly(Days, 2) + (poly(Days, 2) | Subject), sleepstudy),
  "Penicillin, crossed" = linear(diameter ~ (1 | plate) + (1 | sample), Penicillin),
  "Pastes, nested" = linear(strength ~ (1 | batch / cask), Pastes),
  "cake, split plot" = linear(angle ~ recipe * temperature + (1 | recipe:replicate), cake),
  "Arabidopsis, nested slopes, singular" = linear(
    log1p(total.fruits) ~ factor(nutrient) * amd + (amd | popu) + (amd | popu:gen), Arabidopsis
  ),
  "cbpp, binomial GLMM" =
    generalised(cbind(incidence, size - incidence) ~ period + (1 | herd), cbpp, binomial),
  "grouseticks, Poisson GLMM" = generalised(
    TICKS ~ YEAR + scale(HEIGHT) + (1 | BROOD) + (1 | INDEX) + (1 | LOCATION), grouseticks, poisson
  )
)

# Evaluations are summed over all of a fit's calls of NLopt: a GLMM has two stages, and lme4 may
# restart from a bound.
measure <- function(model, replaced) {
  Sys.setenv(NLOPT_QNES_REPLACE = replaced)
  evaluations <- 0
  warnings <- character()
  counting <- function(par, fn, lower, upper, control) {
    result <- nloptwrap(par, fn, lower, upper, control)
    evaluations <<- evaluations + result$feval
    result
  }
  fit <- withCallingHandlers(suppressMessages(model(counting)), warning = function(condition) {
    warnings <<- c(warnings, conditionMessage(condition))
    invokeRestart("muffleWarning")
  })
  list(
    n = length(fit@optinfo$val), evaluations = evaluations, warnings = warnings,
    criterion = -2 * as.numeric(logLik(fit))
  )
}

without_numbers <- function(text) gsub("[0-9][-0-9.e]*", "", text)

faults <- function(name, bobyqa, qnes) {
  is_new <- !without_numbers(qnes$warnings) %in% without_numbers(bobyqa$warnings)
  is_worse <- !(qnes$criterion <= bobyqa$criterion + criterion_slack)
  sprintf("%s: %s", name, c(qnes$warnings[is_new], if (is_worse) "worse than BOBYQA"))
}

table_row <- function(name, bobyqa, qnes) {
  sprintf(
    "| %s | %d | %d | %d | %.5f | %+.0e | %d, %d |", name, qnes$n, bobyqa$evaluations,
    qnes$evaluations, bobyqa$criterion, qnes$criterion - bobyqa$criterion,
    length(bobyqa$warnings), length(qnes$warnings)
  )
}

write_between_markers <- function(lines, page) {
  text <- readLines(page)
  at <- match(markers, text)
  stopifnot("the page lacks the table's markers" = !anyNA(at))
  writeLines(c(text[1:at[1]], lines, text[at[2]:length(text)]), page)
}

bobyqa <- lapply(models, measure, replaced = "")
qnes <- lapply(models, measure, replaced = "LN_BOBYQA")
counts <- function(fits) sapply(fits, `[[`, "evaluations")
stopifnot("QN-ES did not run: use nlopt-qnes run" = any(counts(bobyqa) != counts(qnes)))

table <- c(
  "| model | n | BOBYQA | QN-ES | BOBYQA's criterion | QN-ES minus BOBYQA | warnings of each |",
  "|---|--:|--:|--:|--:|--:|--:|",
  mapply(table_row, names(models), bobyqa, qnes),
  sprintf("| total | | %d | %d | | | |", sum(counts(bobyqa)), sum(counts(qnes)))
)
writeLines(table)
for (page in commandArgs(trailingOnly = TRUE)) write_between_markers(table, page)

found <- unlist(Map(faults, names(models), bobyqa, qnes))
if (length(found) > 0) stop(paste(c("", found), collapse = "\n"), call. = FALSE)
