# Mixed models on other data, which the default was not tuned on. fit.R defines the functions.
base <- function(name) from("datasets", name)
mass <- function(name) from("MASS", name)
car <- function(name) from("carData", name)
gg <- function(name) from("ggplot2", name)
by_month <- function(series) {
  data.frame(y = c(series), year = c(floor(time(series) + 0.01)), month = c(cycle(series)))
}
seasons <- function(month, harmonics) {
  angles <- outer(2 * pi * month / 12, seq_len(harmonics))
  cbind(sin(angles), cos(angles))
}

list(
  Gun = linear(rounds ~ Method * Physique + (1 | Team), nl("Gun")),
  npk = linear(yield ~ N * P + K + (1 | block), base("npk")),
  Meat = linear(score ~ Storage + (1 | Block / Pair), nl("Meat")),
  coop = linear(Conc ~ Spc + (1 | Lab / Spc / Bat), mass("coop")),
  md_16.4 = linear(induct ~ cond + cog + (1 | room:cond), afex("md_16.4")),
  petrol = linear(Y ~ scale(EP) + (scale(EP) | No), mass("petrol")),
  ChickWeight = linear(weight ~ Time * Diet + (Time | Chick), base("ChickWeight")),
  Loblolly = linear(height ~ age + I(age^2) + (age | Seed), base("Loblolly")),
  Orange = linear(circumference ~ scale(age) + (scale(age) | Tree), base("Orange")),
  CO2 = linear(uptake ~ log(conc) * Type * Treatment + (log(conc) | Plant), base("CO2")),
  Earthquake = linear(
    log(accel) ~ Richter + log(distance) + (log(distance) | Quake), nl("Earthquake")
  ),
  Blackmore = linear(
    log2(exercise + 5 / 60) ~ I(age - 8) * group + (I(age - 8) | subject),
    car("Blackmore")
  ),
  MathAchieve = linear(MathAch ~ SES + MEANSES + Minority + (SES | School), nl("MathAchieve")),
  Rabbit = linear(BPchange ~ log(Dose) * Treatment + (log(Dose) | Animal / Run), mass("Rabbit")),
  Sitka = linear(size ~ poly(Time, 2) * treat + (poly(Time, 2) | tree), mass("Sitka")),
  Soybean = linear(log(weight) ~ poly(Time, 2) * Variety + (poly(Time, 2) | Plot), nl("Soybean")),
  Indometh = linear(log(conc) ~ poly(time, 2) + (poly(time, 2) | Subject), base("Indometh")),
  Fatigue = linear(relLength ~ poly(cycles, 3) + (poly(cycles, 3) | Path), nl("Fatigue")),
  DNase = linear(density ~ poly(log(conc), 3) + (poly(log(conc), 3) | Run), base("DNase")),
  Glucose = linear(
    conc ~ poly(Time, 3) + (poly(Time, 3) | Subject) + (1 | Subject:Meal), na.omit(nl("Glucose"))
  ),
  ChickWeight_quartic = linear(
    log(weight) ~ poly(Time, 4) + Diet + (poly(Time, 4) | Chick), base("ChickWeight")
  ),
  Theoph_quintic = linear(
    conc ~ poly(sqrt(Time), 5) + (poly(sqrt(Time), 5) | Subject), base("Theoph")
  ),
  Wheat2 = linear(yield ~ variety + (1 | Block), nl("Wheat2")),
  Quinidine = linear(log(conc) ~ glyco + Weight + (1 | Subject), nl("Quinidine")),
  Soils = linear(pH ~ Contour * Depth + (1 | Block / Contour), car("Soils")),
  beets = linear(sugpct ~ sow + harvest + (1 | block / harvest), from("pbkrtest", "beets")),
  Cefamandole = linear(log(conc) ~ log(Time) + (log(Time) | Subject), nl("Cefamandole")),
  Tetracycline = linear(conc ~ Time * Formulation + (Time | Subject), nl("Tetracycline1")),
  Muscle = linear(length ~ log(conc) + (log(conc) | Strip), nl("Muscle")),
  laptop = linear(overall ~ condition + (condition | talk), afex("laptop_urry")),
  md_15.1 = linear(iq ~ timecat + (time | id), afex("md_15.1")),
  Relaxin = linear(cAMP ~ poly(log(conc), 2) + (poly(log(conc), 2) | Run), nl("Relaxin")),
  pbcseq = linear(
    log(bili) ~ poly(day, 2) + sex + age + (poly(day, 2) | id), survival::pbcseq
  ),
  GSSvocab = linear(
    vocab ~ scale(educ) + scale(age) + gender + (scale(educ) + gender | year),
    subset(car("GSSvocab"), as.integer(year) > 14)
  ),
  star = linear(
    math ~ cltype + sx + ses + (cltype | sch) + (1 | tch), subset(mlm("star"), gr == "K")
  ),
  mpg = linear(hwy ~ displ + (displ | manufacturer) + (displ | class) + (1 | model), gg("mpg")),
  md_12.1 = linear(rt ~ angle * noise + (angle + noise | id), afex("md_12.1")),
  stroop = linear(
    log(rt) ~ condition * congruency + (condition * congruency | pno),
    subset(afex("stroop"), study == "1" & acc == 1 & trialnum <= 15)
  ),
  Remifentanil = linear(
    log(conc) ~ poly(log(Time), 3) + Age + (poly(log(Time), 3) | Subject),
    na.omit(nl("Remifentanil"))
  ),
  Glucose2 = linear(
    glucose ~ poly(Time, 3) + (poly(Time, 3) | Subject) + (scale(Time) | Subject:Date),
    na.omit(nl("Glucose2"))
  ),
  nottem = linear(y ~ seasons(month, 2) + (seasons(month, 2) | year), by_month(datasets::nottem)),
  Boston = linear(
    log(medv) ~ scale(cbind(rm, lstat, crim, nox, dis)) +
      (scale(cbind(rm, lstat, crim, nox, dis)) | rad),
    mass("Boston")
  ),
  txhousing = linear(
    log(sales) ~ scale(date) + seasons(month, 2) + (scale(date) + seasons(month, 2) | city),
    subset(gg("txhousing"), year > 2010)
  ),
  UKDriverDeaths = linear(
    log(y) ~ seasons(month, 3) + (seasons(month, 3) | year), by_month(datasets::UKDriverDeaths)
  ),
  diamonds = linear(
    log(price) ~ log(carat) + color + (log(carat) + color | clarity),
    gg("diamonds")[seq(1, 53940, 50), ]
  ),
  glmer_Traffic = generalised(y ~ limit + factor(year) + (1 | day), mass("Traffic"), poisson),
  glmer_CES11 = generalised(
    abortion ~ gender + importance + urban + (1 | province), car("CES11"), binomial
  ),
  glmer_migraine = generalised(
    headache ~ medication + scale(time) + (scale(time) | id),
    subset(car("KosteckiDillon"), id <= 40), binomial
  ),
  glmer_OME = generalised(
    cbind(Correct, Trials - Correct) ~ scale(Loud) + Noise + (1 | ID), mass("OME"), binomial
  ),
  glmer_ships = generalised(
    incidents ~ factor(period) + offset(log(service)) + (1 | type) + (1 | year),
    subset(mass("ships"), service > 0), poisson
  )
)
