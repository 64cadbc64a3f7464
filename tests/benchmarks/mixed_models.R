# Fits the trials that a folder's jobs.csv lists, and writes fits.csv there. Arguments: the folder and the package.
folder <- commandArgs(TRUE)[1]
package <- commandArgs(TRUE)[2]
suppressMessages(library(package, character.only = TRUE))

fit_one <- function(file, family, formula, repeats, beta, theta) {
  options <- list()
  if (!is.na(beta)) {
    start <- lapply(list(beta = beta, theta = theta), function(text) scan(text = text, quiet = TRUE))
    # An infinite starting value is held at one that is merely far out.
    options <- list(
      start = Map(function(x, far) ifelse(is.finite(x), x, far * sign(x)), start, c(100, 10)),
      map = lapply(start, function(x) factor(ifelse(is.finite(x), seq_along(x), NA)))
    )
  }
  rows <- read.csv(file.path(folder, file))
  if (package == "glmmTMB") rows$time <- numFactor(rows$period)
  fitter <- if (package == "glmmTMB") glmmTMB else glmer
  taken <- Inf
  for (i in seq_len(repeats)) {
    taken <- min(taken, sum(system.time(gcFirst = FALSE, {
      fit <- do.call(fitter, c(list(as.formula(formula), quote(rows), family = family), options))
      covariance <- if (package == "glmmTMB") vcov(fit)$cond else vcov(fit)
    })[1:2]))
  }
  effects <- if (package == "glmmTMB") fixef(fit)$cond else fixef(fit)
  # The terms of the log likelihood that no parameter affects are taken out.
  constant <- with(rows, sum(
    if (family == "binomial") lchoose(totals, events) else events * log(totals) - lfactorial(events)
  ))
  value <- if (package == "glmmTMB") -fit$fit$objective else as.numeric(logLik(fit))
  is_sound <- package != "glmmTMB" || (fit$sdr$pdHess && fit$fit$convergence == 0)
  c(effects[["treated"]], sqrt(covariance["treated", "treated"]), value - constant, is_sound, taken)
}

jobs <- read.csv(file.path(folder, "jobs.csv"))
fits <- t(sapply(seq_len(nrow(jobs)), function(job) {
  tryCatch(suppressMessages(suppressWarnings(do.call(fit_one, jobs[job, ]))), error = function(e) rep(NaN, 5))
}))
write.table(fits, file.path(folder, "fits.csv"), sep = ",", na = "nan", row.names = FALSE, col.names = FALSE)
