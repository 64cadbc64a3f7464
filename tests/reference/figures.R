# Writes four of the self-check's reference files, with no code of GSSW's. It needs lme4, lmerTest, pbkrtest, glmmTMB,
# clubSandwich, mvtnorm and jsonlite. From the top folder: Rscript tests/reference/figures.R
suppressMessages({library(lmerTest); library(pbkrtest); library(glmmTMB); library(clubSandwich); library(mvtnorm); library(jsonlite)})
resources <- "resources/gssw_resources"

save_cases <- function(name, source, cases) {
  lines <- vapply(cases, function(case) toJSON(case, auto_unbox = TRUE, digits = I(11)), "")
  text <- sprintf('{\n "source": "%s",\n "cases": [\n  %s\n ]\n}', source, paste(lines, collapse = ",\n  "))
  writeLines(text, file.path(resources, "reference", paste0(name, ".json")))
}
release <- function(package) paste(package, packageVersion(package))

# Information with a decaying correlation, from a covariance matrix with a row for every measurement.
decay_case <- function(name, cluster_period, individual) {
  variance <- list(cluster = 0.04, cluster_period = cluster_period, individual = individual, residual = 1, decay = 0.7)
  treatment <- 1 * outer(c(2, 2, 3, 4, 5, 5), 1:5, "<=")
  rows <- expand.grid(person = 1:8, period = 1:5, cluster = 1:6)
  same <- function(column) outer(rows[[column]], rows[[column]], "==")
  lags <- abs(outer(rows$period, rows$period, "-"))
  covariance <- diag(nrow(rows)) +
    same("cluster") * (0.04 * 0.7^lags + cluster_period * same("period") + individual * same("person"))
  x <- cbind(treatment[cbind(rows$cluster, rows$period)], model.matrix(~ 0 + factor(period), rows))
  information <- 1 / solve(crossprod(x, solve(covariance, x)))[1, 1]
  list(name = name, treatment = treatment, sizes = 8, variance = variance, information = information)
}
save_cases(
  "information-decay", "Generalised least squares on individual measurements, in base R.",
  list(decay_case("decaying correlation", 0, 0), decay_case("closed cohort with decay", 0.01, 0.4))
)

fit_case <- function(name, file, columns, model, through_period = NA) {
  data <- read.csv(file.path(resources, file))
  rows <- setNames(data[unlist(columns)], names(columns))
  if (is.character(rows$treatment)) rows$treatment <- 1 * (rows$treatment != "control")
  if (!is.null(rows$events)) {
    outcome <- unlist(Map(function(events, size) rep(1:0, c(events, size - events)), rows$events, rows$size))
    rows <- cbind(rows[rep(seq_len(nrow(rows)), rows$size), ], outcome)
  }
  rows$period <- as.integer(factor(rows$period))
  if (!is.na(through_period)) rows <- rows[rows$period <= through_period, ]
  rows$cluster_period <- paste(rows$cluster, rows$period)
  terms <- head(c("cluster", "cluster_period", "individual"), match(model, c("exchangeable", "nested", "cohort")))
  formula <- reformulate(c("treatment", "factor(period)", sprintf("(1 | %s)", terms)), "outcome")
  fitted <- lmer(formula, rows, control = lmerControl("bobyqa", optCtrl = list(rhoend = 1e-12)))
  effect <- coef(summary(fitted))["treatment", ]
  parts <- as.data.frame(VarCorr(fitted))
  list(
    name = name, file = file, columns = columns, model = model, through_period = through_period,
    estimate = effect[[1]], standard_error = effect[[2]], satterthwaite_df = effect[[3]],
    variance = as.list(setNames(round(parts$vcov, 12), tolower(parts$grp)))
  )
}
example <- list(cluster = "clinic", period = "quarter", treatment = "treatment", outcome = "systolic_outcome")
plain <- list(cluster = "cluster", period = "period", treatment = "treatment")
save_cases(
  "model-fits", sprintf("R %s and %s, by REML, on made-up data that ship with GSSW.", release("lme4"), release("lmerTest")),
  list(
    fit_case("exchangeable", "examples/trial.csv", example, "exchangeable"),
    fit_case("exchangeable, at an interim", "examples/trial.csv", example, "exchangeable", 3),
    fit_case("nested, on the boundary", "reference/cohort.csv", c(plain, outcome = "y"), "nested"),
    fit_case("closed cohort", "reference/cohort.csv", c(plain, outcome = "y", individual = "person"), "cohort"),
    fit_case("nested, binary", "reference/events.csv", c(plain, events = "events", size = "size"), "nested")
  )
)

# Fits with a test that holds α with few clusters: Kenward-Roger for a difference, and t on the clusters less 2 for a ratio.
rows_of <- function(file, columns, through_period) {
  data <- na.omit(read.csv(file.path(resources, file)))
  roles <- columns[!names(columns) %in% c("covariates", "categorical", "counts")]
  rows <- cbind(setNames(data[unlist(roles)], names(roles)), data[unlist(columns$covariates)])
  for (name in columns$categorical) rows[[name]] <- factor(rows[[name]])
  if (is.character(rows$treatment)) rows$treatment <- 1 * (rows$treatment != "control")
  rows$period <- as.integer(factor(rows$period))
  rows$cluster_period <- paste(rows$cluster, rows$period)
  if (is.na(through_period)) rows else rows[rows$period <= through_period, ]
}
nested <- c("factor(period)", "(1 | cluster)", "(1 | cluster_period)")
kenward_roger_case <- function(name, file, columns, model, through_period = NA) {
  terms <- c("treatment", nested, if (model == "cohort") "(1 | individual)")
  control <- lmerControl("bobyqa", optCtrl = list(rhoend = 1e-12))
  fitted <- lme4::lmer(reformulate(terms, "outcome"), rows_of(file, columns, through_period), control = control)
  adjusted <- vcovAdj(fitted)
  list(
    name = name, source = sprintf("R %s and %s, by REML, on made-up data that ship with GSSW.", release("lme4"), release("pbkrtest")),
    file = file, columns = columns, through_period = through_period, options = list(model = model, test = "kenward-roger"),
    tolerance = 1e-4, coefficients = list(list(estimate = fixef(fitted)[["treatment"]], standard_error = sqrt(adjusted[2, 2]))),
    degrees_of_freedom = Lb_ddf(1 * (names(fixef(fitted)) == "treatment"), vcov(fitted), adjusted)
  )
}
robust_case <- function(name, file, columns) {
  control <- lmerControl("bobyqa", optCtrl = list(rhoend = 1e-12))
  fitted <- lme4::lmer(outcome ~ treatment + factor(period) + (1 | cluster), rows_of(file, columns, NA), control = control)
  test <- coef_test(fitted, vcov = "CR2", coefs = "treatment")
  list(
    name = name, source = sprintf("R %s and %s, on made-up data that ship with GSSW.", release("lme4"), release("clubSandwich")),
    file = file, columns = columns, through_period = NA, options = list(model = "exchangeable", test = "robust"),
    tolerance = 1e-4, coefficients = list(list(estimate = test$beta, standard_error = test$SE)), degrees_of_freedom = test$df_Satt
  )
}
ratio_case <- function(name, file, columns, scale, through_period = NA) {
  rows <- rows_of(file, columns, through_period)
  response <- if (is.null(rows$events)) "outcome" else if (is.null(rows$size)) "events" else "cbind(events, size - events)"
  terms <- c("treatment", unlist(columns$covariates), nested, if (!is.null(rows$person_time)) "offset(log(person_time))")
  fitted <- glmmTMB(reformulate(terms, response), rows, if (scale == "odds-ratio") binomial else poisson)
  table <- coef(summary(fitted))$cond
  shown <- grep("Intercept|period", rownames(table), invert = TRUE)
  list(
    name = name, source = sprintf("R %s, by Laplace maximum likelihood, on made-up data that ship with GSSW.", release("glmmTMB")),
    file = file, columns = columns, through_period = through_period, options = list(model = "nested", scale = scale),
    tolerance = 2e-3, coefficients = lapply(shown, function(row) list(estimate = table[row, 1], standard_error = table[row, 2])),
    variance = lapply(VarCorr(fitted)$cond, c)
  )
}
set.seed(1)
counts <- transform(expand.grid(period = 1:5, cluster = 1:12), treatment = 1 * (period > 1 + cluster %% 4))
counts$years <- round(runif(60, 20, 80), 1)
counts$events <- with(counts, rpois(60, years * exp(-1 - 0.3 * treatment + rnorm(12, 0, 0.3)[cluster] + rnorm(60, 0, 0.2))))
writeLines(c(paste(names(counts), collapse = ","), do.call(paste, c(counts, sep = ","))), file.path(resources, "reference/counts.csv"))
hospitals <- list(
  cluster = "hospital", period = "quarter", treatment = "pathway", outcome = "delirium",
  covariates = list("age", "asa_grade"), categorical = list("asa_grade")
)
save_cases(
  "planned-fits", "R, as each case says.",
  list(
    kenward_roger_case("Kenward-Roger, at an interim", "examples/trial.csv", example, "nested", 3),
    kenward_roger_case("Kenward-Roger, closed cohort", "reference/cohort.csv", c(plain, outcome = "y", individual = "person"), "cohort"),
    robust_case("CR2 robust", "reference/cohort.csv", c(plain, outcome = "y")),
    ratio_case("Odds ratio with covariates", "examples/hospitals.csv", hospitals, "odds-ratio", 5),
    ratio_case("Odds ratio from totals", "reference/events.csv", c(plain, events = "events", size = "size"), "odds-ratio"),
    ratio_case("Rate ratio with person-time", "reference/counts.csv", c(plain, events = "events", person_time = "years"), "rate-ratio")
  )
)

# The chance that Z stays between the boundaries, and then passes `last` at the next analysis.
leaving <- function(information, futility, efficacy, last, effect, upwards = TRUE) {
  earlier <- seq_along(futility)
  information <- information[seq_len(length(earlier) + 1)]
  mean <- effect * sqrt(information)
  if (!length(earlier)) return(pnorm(last, mean, lower.tail = !upwards))
  correlation <- sqrt(outer(information, information, pmin) / outer(information, information, pmax))
  lower <- pmax(c(futility, if (upwards) last else -40), -40)
  pmvnorm(lower, c(efficacy, if (upwards) 40 else last), mean, correlation, algorithm = Miwa(4096))[1]
}
by_stage <- function(information, futility, efficacy, effect, upwards = TRUE) {
  vapply(seq_along(efficacy), function(k) {
    last <- if (upwards) efficacy[k] else futility[k]
    leaving(information, head(futility, k - 1), head(efficacy, k - 1), last, effect, upwards)
  }, 0)
}
root <- function(f, range = c(-5, 6)) uniroot(f, range, tol = 1e-13)$root

# Boundaries that spend the design's own errors, interpolated at the information given.
respent <- function(published, information) {
  scenario <- published$study$scenario
  design <- published$study$design
  planned <- published$characteristics$information
  alphas <- pmin(cumsum(by_stage(planned, design$futility, design$efficacy, 0)), scenario$alpha)
  betas <- cumsum(by_stage(planned, design$futility, design$efficacy, scenario$delta, FALSE))
  interims <- head(information, -1)
  alpha <- diff(c(0, approx(c(0, planned), c(0, alphas), interims)$y, tail(alphas, 1)))
  beta <- diff(c(0, approx(c(0, planned), c(0, betas), interims)$y))
  futility <- efficacy <- repeated <- numeric()
  for (k in seq_along(information)) {
    upper <- root(function(z) leaving(information, futility, efficacy, z, 0) - alpha[k])
    lower <- if (k > length(beta)) upper else {
      root(function(z) leaving(information, futility, efficacy, z, scenario$delta, FALSE) - beta[k])
    }
    repeated <- c(repeated, root(function(z) leaving(information, rep(-Inf, k - 1), repeated, z, 0) - alpha[k]))
    futility <- c(futility, lower)
    efficacy <- c(efficacy, upper)
  }
  list(futility = futility, efficacy = efficacy, repeated = repeated)
}

designs <- fromJSON(file.path(resources, "reference/published-designs.json"), simplifyDataFrame = FALSE)$cases
monitoring_case <- function(name, design, information, z) {
  published <- Filter(function(case) case$name == design, designs)[[1]]
  scenario <- published$study$scenario
  found <- respent(published, information)
  last <- length(z)
  more_extreme <- function(effect) sum(by_stage(information, found$futility, c(head(found$efficacy, -1), z[last]), effect))
  # After the first analysis, with the information growing as planned from there.
  planned <- published$characteristics$information
  ahead <- information[1] + planned - planned[1]
  added <- ahead[-1] - ahead[1]
  edges <- lapply(respent(published, ahead), function(side) (side[-1] * sqrt(ahead[-1]) - z[1] * sqrt(ahead[1])) / sqrt(added))
  list(
    name = name, design = design, information = information, z = z, futility = found$futility, efficacy = found$efficacy,
    repeated_lower = (z - found$repeated) / sqrt(information),
    conditional_power = sum(by_stage(added, edges$futility, edges$efficacy, scenario$delta)),
    adjusted = list(
      estimate = root(function(effect) more_extreme(effect) - 0.5, c(-1, 1)), p_value = more_extreme(0),
      lower = root(function(effect) more_extreme(effect) - scenario$alpha, c(-1, 1))
    )
  )
}
save_cases(
  "monitoring", sprintf("R %s (Miwa, 4096 steps), spending each design's own errors at the information observed.", release("mvtnorm")),
  list(
    monitoring_case("TDS1, ending short of the plan", "TDS1 balanced", c(110, 200), c(1.3, 2.1)),
    monitoring_case("TDS2, ending beyond the plan", "TDS2 balanced", c(45, 75, 125), c(1.2, 1.5, 1.4))
  )
)
