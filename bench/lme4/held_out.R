# Mixed models on other data, which the default was not tuned on. fit.R defines the functions.
base <- function(name) from("datasets", name)
mass <- function(name) from("MASS", name)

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
    from("carData", "Blackmore")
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
  glmer_OME = generalised(
    cbind(Correct, Trials - Correct) ~ scale(Loud) + Noise + (1 | ID), mass("OME"), binomial
  ),
  glmer_ships = generalised(
    incidents ~ factor(period) + offset(log(service)) + (1 | type) + (1 | year),
    subset(mass("ships"), service > 0), poisson
  )
)
