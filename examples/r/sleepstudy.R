# An ordinary lme4 fit, which asks NLopt for BOBYQA. To try QN-ES on it:
#
#     nlopt-qnes compare -- Rscript sleepstudy.R
suppressPackageStartupMessages(library(lme4))

fit <- lmer(Reaction ~ Days + (Days | Subject), sleepstudy)
cat(sprintf("REML criterion %.3f\n", REMLcrit(fit)))
