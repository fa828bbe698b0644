# The mixed models that the default was tuned on. fit.R defines the functions used here.
fhch <- subset(afex("fhch2010"), correct)

list(

  Rail = linear(travel ~ (1 | Rail), nl("Rail")),
  ergoStool = linear(effort ~ Type + (1 | Subject), nl("ergoStool")),
  RatPup = linear(weight ~ Treatment * sex + Lsize + (1 | Litter), nl("RatPupWeight")),
  Gcsemv = linear(written ~ gender + (1 | school), mlm("Gcsemv")),
  Oats_nested = linear(yield ~ nitro * Variety + (1 | Block / Variety), nl("Oats")),
  Oxide = linear(Thickness ~ Source + (1 | Lot / Wafer), nl("Oxide")),
  Machines_nested = linear(score ~ Machine + (1 | Worker / Machine), nl("Machines")),
  ScotsSec = linear(attain ~ verbal * sex + (1 | primary) + (1 | second), mlm("ScotsSec")),
  Alfalfa = linear(Yield ~ Date * Variety + (1 | Block / Variety), nl("Alfalfa")),
  Assay = linear(
    logDens ~ sample * dilut + (1 | Block) + (1 | Block:sample) + (1 | Block:dilut), nl("Assay")
  ),
  Orthodont = linear(distance ~ age * Sex + (age | Subject), nl("Orthodont")),
  Oxboys = linear(height ~ age + (age | Subject), nl("Oxboys")),
  BodyWeight = linear(weight ~ Time * Diet + (Time | Rat), nl("BodyWeight")),
  IGF = linear(conc ~ age + (age | Lot), nl("IGF")),
  Milk = linear(protein ~ Time * Diet + (Time | Cow), nl("Milk")),
  Early = linear(cog ~ I(age - 0.5) * trt + (I(age - 0.5) | id), mlm("Early")),
  Exam = linear(normexam ~ standLRT + sex + schgend + (standLRT | school), mlm("Exam")),
  Hsb82 = linear(mAch ~ meanses * cses + sector * cses + (cses | school), mlm("Hsb82")),
  bdf = linear(langPOST ~ IQ.ver.cen + avg.IQ.ver.cen + (IQ.ver.cen | schoolNR), mlm("bdf")),
  ham = linear(
    Informed.liking ~ Product * Information + (1 | Consumer) + (1 | Product:Consumer) +
      (1 | Information:Consumer),
    from("lmerTest", "ham")
  ),
  Pixel = linear(pixel ~ day + I(day^2) + (day | Dog) + (1 | Side / Dog), nl("Pixel")),
  Machines_max = linear(score ~ Machine + (Machine | Worker), nl("Machines")),
  Oxboys_quadratic = linear(height ~ age + I(age^2) + (age + I(age^2) | Subject), nl("Oxboys")),
  Ovary = linear(
    follicles ~ sin(2 * pi * Time) + cos(2 * pi * Time) +
      (sin(2 * pi * Time) + cos(2 * pi * Time) | Mare),
    nl("Ovary")
  ),
  Dialyzer = linear(
    rate ~ poly(pressure, 4, raw = TRUE) * QB + (pressure + I(pressure^2) | Subject), nl("Dialyzer")
  ),
  Oats_max = linear(yield ~ nitro + (nitro | Block / Variety), nl("Oats")),
  Exam_max = linear(normexam ~ standLRT * sex + (standLRT + sex | school), mlm("Exam")),
  carrots = linear(
    Preference ~ sens1 + sens2 + Homesize + (sens1 + sens2 | Consumer) + (1 | Product),
    from("lmerTest", "carrots")
  ),
  TVbo = linear(
    Coloursaturation ~ TVset * Picture + (TVset | Assessor) + (1 | Assessor:Picture),
    from("lmerTest", "TVbo")
  ),
  Oxboys_cubic = linear(height ~ poly(age, 3) + (poly(age, 3) | Subject), nl("Oxboys")),
  Spruce_cubic = linear(logSize ~ poly(days, 3) + (poly(days, 3) | Tree), nl("Spruce")),
  Milk_cubic = linear(protein ~ poly(Time, 3) + Diet + (poly(Time, 3) | Cow), nl("Milk")),
  bdf_max = linear(
    langPOST ~ IQ.ver.cen + sex + scale(ses) + (IQ.ver.cen + sex + scale(ses) | schoolNR),
    mlm("bdf")
  ),
  sk2011.1 = linear(
    response ~ instruction * inference * plausibility + (inference | id), afex("sk2011.1")
  ),
  Wafer = linear(
    current ~ voltage + I(voltage^2) + (voltage + I(voltage^2) | Wafer / Site), nl("Wafer")
  ),
  ham_max = linear(
    Informed.liking ~ Product + Information + (Product + Information | Consumer),
    from("lmerTest", "ham")
  ),
  TVbo_max = linear(
    Sharpnessofmovement ~ TVset * Picture + (TVset + Picture | Assessor), from("lmerTest", "TVbo")
  ),
  obk_max = linear(value ~ treatment * phase + hour + (phase + hour | id), afex("obk.long")),
  sk2011.1_max = linear(
    response ~ instruction * inference * plausibility + (inference * plausibility | id),
    afex("sk2011.1")
  ),
  glmer_culcita = generalised(
    predation ~ ttt + (1 | block), testdata("culcita_dat.RData", "culcita_dat"), binomial
  ),
  glmer_gopher = generalised(
    shells ~ prev + factor(year) + offset(log(Area)) + (1 | Site),
    testdata("gopherdat2.RData", "Gdat"), poisson
  ),
  glmer_bacteria = generalised(
    y ~ trt + I(week > 2) + (1 | ID), from("MASS", "bacteria"), binomial
  ),
  glmer_epil = generalised(
    y ~ lbase * trt + lage + V4 + (1 | subject), from("MASS", "epil"), poisson
  ),
  glmer_Mmmec = generalised(
    deaths ~ uvb + offset(log(expected)) + (1 | nation / region), mlm("Mmmec"), poisson
  ),
  glmer_hessianfly = generalised(
    cbind(y, n - y) ~ gen + (1 | block),
    testdata("gotway_hessianfly.rda", "gotway.hessianfly"), binomial
  ),

  Chem97 = linear(score ~ gcsecnt + (gcsecnt | school) + (gcsecnt | lea), mlm("Chem97")),
  egsingle = linear(math ~ year + (year | childid) + (year | schoolid), mlm("egsingle")),
  Hsb82_max = linear(
    mAch ~ cses + minrty + sx + sector + (cses + minrty + sx | school), mlm("Hsb82")
  ),
  fhch_item = linear(
    log_rt ~ task * stimulus * frequency + (stimulus * frequency | id) + (task | item), fhch
  ),
  ks2013_max = linear(
    response ~ condition * validity * believability + (validity * believability | id),
    afex("ks2013.3")
  ),
  sk2011.2_max = linear(
    response ~ instruction * inference * type + (inference * type | id) + (1 | content),
    droplevels(subset(afex("sk2011.2"), what == "affirmation"))
  ),
  fhch_max = linear(
    log_rt ~ stimulus * density * frequency + (stimulus * density * frequency | id),
    subset(fhch, task == "lexdec" & as.integer(id) %% 2 == 0)
  ),
  glmer_Contraception = generalised(
    use ~ age + I(age^2) + urban + livch + (urban | district), mlm("Contraception"), binomial
  )
)
