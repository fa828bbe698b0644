# Fits on which a search can go wrong without any warning from lme4. Run under nlopt-qnes run.
suppressMessages(library(lme4))
stopifnot("use nlopt-qnes run" = nzchar(Sys.getenv("NLOPT_QNES_REPLACE")))

# Random slopes on an uncentred predictor have a false minimum where the intercept's deviation is 0.
# The right value comes from the same model on the standardised predictor, fitted by minqa.
uncentred <- list(
  Soybean = with(nlme::Soybean, data.frame(y = log(weight), x = Time, g = Plot)),
  bdf = with(nlme::bdf, data.frame(y = langPOST, x = langPRET, g = schoolNR)),
  IGF = with(nlme::IGF, data.frame(y = conc, x = age, g = Lot))
)
excess <- sapply(uncentred, function(rows) {
  rows$z <- as.numeric(scale(rows$x))
  reference <- suppressMessages(lmer(y ~ z + (z | g), rows, control = lmerControl("bobyqa")))
  right <- REMLcrit(reference) + 2 * log(sd(rows$x))
  sapply(0:4, function(seed) {
    control <- lmerControl(optCtrl = list(ranseed = seed))
    REMLcrit(suppressMessages(lmer(y ~ x + (x | g), rows, control = control))) - right
  })
})
print(round(excess, 3))

# With a random effect for each observation the criterion is flat, and lme4 fails far from the start.
rows <- transform(sleepstudy, row = seq_along(Days))
lenient <- lmerControl(
  check.nobs.vs.nlev = "ignore", check.nobs.vs.nRE = "ignore", check.nobs.vs.rankZ = "ignore"
)
flat <- REMLcrit(suppressWarnings(lmer(Reaction ~ Days + (1 | row), rows, control = lenient)))

stopifnot(
  "a fit ended at a false minimum" = excess < 0.1,
  "the flat criterion has another value" = abs(flat - 1893.6637) < 1e-3
)
